#include "forms/problem.h"
#include "output/checkpoint/saved_mesh.h"
#include "output/checkpoint/section_file.h"
#include "space/projection.h"
#include "support/expect.h"
#include "support/folders.h"
#include "support/runs.h"

#include <random>

namespace ashlar::test {
namespace {

/// Bit by bit, as the standard defines it.
std::uint32_t reference_crc(std::string_view bytes) {
  std::uint32_t crc = ~0U;
  for (const unsigned char byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit)
      crc = crc >> 1U ^ (crc % 2 == 1 ? 0xEDB88320U : 0);
  }
  return ~crc;
}

std::string little_endian(std::uint64_t number, int bytes) {
  std::string text;
  for (int k = 0; k < bytes; ++k)
    text += static_cast<char>(number >> 8 * k);
  return text;
}

using Sections = std::vector<std::pair<std::string, std::string>>;

/// Follows docs/checkpoints.md, and none of the product's code.
std::string documented_file(const Sections& sections, int version = 1) {
  std::string table;
  std::string contents;
  for (const auto& [name, content] : sections) {
    table += name + std::string(52 - name.size(), '\0') + little_endian(reference_crc(content), 4) +
             little_endian(content.size(), 8);
    contents += content;
  }
  const std::string start = std::string("\x89") + "ASHLAR\n" + little_endian(version, 4);
  return start + little_endian(reference_crc(start), 4) + little_endian(sections.size(), 4) +
         little_endian(reference_crc(table), 4) + table + contents;
}

/// The two halves of a line, at degrees 1 and 2.
Sections sample_sections(int second_degree = 2) {
  std::string cells;
  for (const int word : {0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, second_degree})
    cells += little_endian(word, 4);
  return {{"cells", cells},
          {"dimension", little_endian(1, 4)},
          {"field/u", std::string(bytes_of(std::vector{1., 2., 3., 4., 5.}))},
          {"number/n", little_endian(0x3FF8000000000000, 8) + little_endian(0xC000000000000000, 8)},
          {"text/note", "hello"}};
}

Checkpoint read_from(const Scratch& scratch, const std::string& bytes) {
  return read_checkpoint(scratch.write("given", bytes), MPI_COMM_WORLD);
}

TEST(CheckpointFormatParallel, HasTheDocumentedBytesOnAnyRanks) {
  const Scratch scratch;
  const Checkpoint read = read_from(scratch, documented_file(sample_sections()));
  EXPECT_EQ(read.texts.at("note"), "hello");
  for (std::size_t k = 0; k < read.cells.size(); ++k) {
    const bool is_left = read.cells[k].name.position[0] == 0;
    EXPECT_EQ(read.numbers_or("n", 7)[k], is_left ? 1.5 : -2);
    EXPECT_EQ(read.numbers_or("absent", 7)[k], 7);
    EXPECT_EQ(read.fields.at("u")[read.offsets()[k]], is_left ? 1 : 3);
  }
  write_checkpoint(scratch.path() / "written", read, MPI_COMM_WORLD);
  EXPECT_EQ(content_of(scratch.path() / "written"), documented_file(sample_sections()));
}

TEST(CheckpointFormat, EveryChangedOrMissingByteIsNoticed) {
  const Scratch scratch;
  const std::string sound = documented_file(sample_sections());
  for (std::size_t at = 0; at < sound.size(); ++at) {
    std::string changed = sound;
    changed[at] = static_cast<char>(changed[at] ^ 1 << at % 8);
    EXPECT_TRUE(refuses([&] { read_from(scratch, changed); }, {at < 8 ? "does not begin" : "damaged"})) << at;
    EXPECT_TRUE(refuses([&] { read_from(scratch, sound.substr(0, at)); }, {})) << at;
  }
  EXPECT_TRUE(refuses([&] { read_from(scratch, sound + '\n'); }, {"after its last section"}));
}

TEST(CheckpointFormatParallel, SoundChecksumsDoNotExcuseNonsense) {
  const Scratch scratch;
  const auto reading = [&](const Sections& sections, int version = 1) {
    return [&scratch, bytes = documented_file(sections, version)] { read_from(scratch, bytes); };
  };
  EXPECT_TRUE(refuses<LaterFormat>(reading(sample_sections(), 2), {"format 2", "later Ashlar"}));
  EXPECT_TRUE(refuses(reading(sample_sections(1000000)), {"degree 1000000"}));
  EXPECT_TRUE(refuses(reading(sample_sections(3)), {"field/u", "40 bytes", "48"}));
  EXPECT_TRUE(refuses(reading({{"dimension", little_endian(1, 4)}}), {"lacks", "cells"}));
  EXPECT_TRUE(refuses(reading({{"dimension", little_endian(4, 4)}}), {"dimension"}));

  Sections with_more = sample_sections();
  with_more.emplace_back("of a later kind", "?");
  EXPECT_NO_THROW(reading(with_more)());
}

TEST(CheckpointFormatParallel, AFullDiskOnOneRankKeepsBothCheckpoints) {
  const Scratch scratch;
  const Checkpoint checkpoint = read_from(scratch, documented_file(sample_sections()));
  const std::filesystem::path newest = scratch.write("newest", "second");
  const std::filesystem::path previous = scratch.write("previous", "first");
  const auto write = [&] { write_checkpoint(newest, checkpoint, MPI_COMM_WORLD, previous); };
  const auto write_with_little_room = [&] {
    std::optional<FileSizeLimit> limit;
    if (rank_in(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1)
      limit.emplace(400);
    write();
  };
  EXPECT_TRUE(refuses<ComputationError>(write_with_little_room, {"cannot write", "newest", "too large"}));
  MPI_Barrier(MPI_COMM_WORLD);
  EXPECT_EQ(names_in(scratch.path()), (Names{"given", "newest", "previous"}));
  EXPECT_EQ(content_of(newest) + content_of(previous), "secondfirst");
  MPI_Barrier(MPI_COMM_WORLD);
  write();
  EXPECT_EQ(content_of(previous), "second");
}

/// Tells any two cells of these tests apart.
double label_of(const CellName& name) {
  return name.coarse_cell + 100. * name.level + 1e4 * name.position[0] + 1e7 * name.position[1] +
         1e10 * name.position[2];
}

/// Saves a random hp mesh with sin(label) + ξ on each cell, where ξ is its first unit coordinate.
template <int dim>
std::uint64_t save_random_mesh(HpMesh<dim>& mesh, const std::filesystem::path& file) {
  std::mt19937 random(dim + 10 * rank_in(mesh.space().communicator()));
  for (int pass = 0; pass < 6 - dim; ++pass) {
    std::vector<Refinement> refinements(mesh.space().skeleton().owned_count());
    for (Refinement& refinement : refinements) {
      refinement.split = random() % (2 * dim) == 0;
      refinement.degree = static_cast<int>(1 + random() % 4);
    }
    mesh.refine(refinements, mesh.space().zero());
  }
  const Space<dim>& space = mesh.space();
  Checkpoint checkpoint = checkpoint_of(space);
  Vector function = space.zero();
  std::vector<double>& labels = checkpoint.numbers["label"];
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    labels.push_back(label_of(checkpoint.cells[cell].name));
    std::vector<double> values(space.size(cell));
    const std::vector<double>& points = Rule::gauss(space.degree(cell) + 1).points;
    for (std::size_t q = 0; q < values.size(); ++q)
      values[q] = std::sin(labels.back()) + points[q % points.size()];
    interpolate_cell(dim, values, space.basis(cell), function.begin() + space.offset(cell));
  }
  checkpoint.fields["u"] = to_saved_field(space, function);
  write_checkpoint(file, checkpoint, space.communicator());
  return space.global_size();
}

template <int dim>
void expect_restored(HpMesh<dim>& mesh, const std::filesystem::path& file, std::uint64_t dofs) {
  const Checkpoint own = restore_mesh(mesh, read_checkpoint(file, mesh.space().communicator()));
  const Space<dim>& space = mesh.space();
  EXPECT_EQ(space.global_size(), dofs);
  const std::vector<double> field = to_saved_field(space, from_saved_field(space, own.fields.at("u")));
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    const double label = label_of(own.cells[cell].name);
    EXPECT_EQ(own.numbers.at("label")[cell], label);
    // ξ = 1/2 + L₁ / √12 in the orthonormal polynomials.
    std::vector<double> expected(space.size(cell));
    expected[0] = std::sin(label) + 0.5;
    expected[1] = 1 / std::sqrt(12);
    for (int i = 0; i < space.size(cell); ++i)
      EXPECT_NEAR(field[space.offset(cell) + i], expected[i], 1e-13);
  }
}

TEST(SavedMeshParallel, RandomMeshesComeBackOnOtherRanksPartitionsAndBases) {
  for (const Settings& shape :
       std::vector<Settings>{{{"Mesh/Dimension", "1"}, {"Mesh/Subdivisions", "5"}},
                             {{"Mesh/Shape", "ball"}, {"Mesh/Refinements", "1"}},
                             {{"Mesh/Subdivisions", "3, 2"}, {"Boundary/Periodic", "left, right"}},
                             {{"Mesh/Shape", "fichera"}}}) {
    const Scratch scratch;
    const std::filesystem::path file = scratch.path() / "saved";
    std::uint64_t dofs = 0;
    const Parameters writer = parameters_of(shape + Settings{{"Partition/Method", "rlbbo"}});
    with_problem(writer, MPI_COMM_WORLD,
                 [&](auto& problem) { dofs = save_random_mesh(problem.mesh(), file); });

    const auto restore = [&](auto& problem) { expect_restored(problem.mesh(), file, dofs); };
    with_problem(parameters_of(shape), MPI_COMM_SELF, restore);
    // From a mesh that is finer in some places and coarser in others.
    with_problem(parameters_of(shape + Settings{{"Partition/Method", "hilbert"},
                                                {"Discretization/Basis", "lagrange"},
                                                {"Mesh/Refine where", "x < 0.4"},
                                                {"Mesh/Local refinements", "3"}}),
                 MPI_COMM_WORLD, restore);
  }
}

TEST(SavedMeshParallel, CellsThatDoNotTileTheDomainAreRefused) {
  const Parameters parameters = parameters_of({{"Mesh/Dimension", "1"}});
  const SavedCell left{{0, 1, {0, 0, 0}}, 1};
  const SavedCell right{{0, 1, {1, 0, 0}}, 1};
  for (const std::vector<SavedCell>& cells : std::vector<std::vector<SavedCell>>{
           {}, {left}, {left, left}, {left, right, right}, {left, {{7, 99, {1, 2, 3}}, 1}}}) {
    Checkpoint checkpoint;
    checkpoint.dim = 1;
    if (rank_in(MPI_COMM_WORLD) == 0)
      checkpoint.cells = cells;
    Problem<1> problem(describe_mesh(parameters, MPI_COMM_WORLD), parameters, MPI_COMM_WORLD);
    EXPECT_TRUE(refuses([&] { restore_mesh(problem.mesh(), checkpoint); }, {"not a refinement"}));
  }
}

} // namespace
} // namespace ashlar::test
