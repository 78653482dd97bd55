// What holds for every format, on files that Gmsh and VTK wrote.

#include "mesh/mesh_texts.h"
#include "mesh/reading.h"

#include <numbers>
#include <random>

namespace ashlar::test {
namespace {

const std::vector<std::string> gmsh_plates{"plate-2.2.msh", "plate-2.2-binary.msh", "plate-4.0.msh",
                                           "plate-4.1.msh", "plate-4.1-binary.msh"};
const std::vector<std::string> vtk_plates{
    "plate.vtk",        "plate-binary.vtk", "plate-5.1.vtk",      "plate-5.1-binary.vtk", "plate-ascii.vtu",
    "plate-base64.vtu", "plate-zlib.vtu",   "plate-appended.vtu", "plate-raw.vtu"};

/// The arc is a parabola with the chord √2 and the height 1 − 1/√2.
constexpr double chord = std::numbers::sqrt2;
constexpr double height = 1 - 1 / chord;
constexpr double sector = 0.5 + 2 * chord * height / 3;
const double arc =
    std::hypot(chord, 4 * height) / 2 + chord * chord / (8 * height) * std::asinh(4 * height / chord);

MeshSummary plate_in(const std::string& name) {
  MeshSummary plate = summary_of(sample_mesh(name));
  EXPECT_EQ(plate.file.cells, (std::map<std::string, std::size_t>{{"quadrilateral", 1}, {"triangle", 1}}));
  EXPECT_EQ(plate.file.curved_cells, 1U);
  EXPECT_EQ(plate.coarse_cells, 7U);
  EXPECT_NEAR(plate.whole.measure, 1 + sector, 1e-10);
  EXPECT_EQ(plate.warnings.size(), 1U);
  return plate;
}

TEST(MeshFormats, GmshKeepsNamesAndIds) {
  for (const std::string& name : gmsh_plates) {
    SCOPED_TRACE(name);
    const MeshSummary plate = plate_in(name);
    EXPECT_TRUE(measure_as(plate.materials, {{"steel", 1}, {"all", 1 + sector}}));
    EXPECT_TRUE(measure_as(plate.boundaries, {{"cold wall", 2}, {"6", 1}, {"0", 2 + arc}}));
  }
}

TEST(MeshFormats, VtkKeepsOneIdOfEachElement) {
  for (const std::string& name : vtk_plates) {
    SCOPED_TRACE(name);
    const MeshSummary plate = plate_in(name);
    EXPECT_TRUE(mentions(plate.file.format, {"CellEntityIds"}));
    EXPECT_TRUE(measure_as(plate.materials, {{"7", 1}, {"8", sector}}));
    EXPECT_TRUE(measure_as(plate.boundaries, {{"5", 2}, {"0", 2 + arc}}));
  }
}

TEST(MeshFormats, AbaqusKeepsNamesAndTheIdsOfUnnamedGroups) {
  const MeshSummary plate = plate_in("plate.inp");
  EXPECT_TRUE(measure_as(plate.materials,
                         {{"steel", 1}, {"all", 1 + sector}, {"Surface1", 1}, {"Surface2", sector}}));
  EXPECT_TRUE(
      measure_as(plate.boundaries,
                 {{"cold_wall", 2}, {"PhysicalLine6", 1}, {"Line1", 1}, {"Line4", 1}, {"0", 2 + arc}}));
  EXPECT_EQ(plate.boundaries[1].label.id, 6);
}

TEST(MeshFormats, KnowTheOrderOfSecondOrderNodes) {
  for (const int nodes : {10, 20, 27})
    for (const char* suffix : {"msh", "inp", "vtk"}) {
      const std::string name = fmt::format("brick-{}.{}", nodes, suffix);
      const MeshSummary brick = summary_of(sample_mesh(name));
      EXPECT_EQ(brick.file.curved_cells, 0U) << name;
      EXPECT_NEAR(brick.whole.measure, 6, 1e-12) << name;
      EXPECT_EQ(brick.boundaries[1].label.id, 4) << name;
      EXPECT_NEAR(brick.boundaries[1].extent.measure, 2, 1e-12) << name;
    }
  EXPECT_EQ(summary_of(sample_mesh("lagrange.vtu")).file.curved_cells, 0U);
}

TEST(MeshFormats, AgreeOnShuffledLatticesOfAnySize) {
  std::mt19937 random(1);
  for (const int dimension : {2, 3})
    for (const bool simplices : {false, true})
      for (const double size : {1e-9, 1e9}) {
        PlainMesh lattice = plain_lattice(dimension, 3, simplices);
        std::shuffle(lattice.cells.begin(), lattice.cells.end(), random);
        for (std::vector<long>& cell : lattice.cells)
          if (random() % 2 == 0)
            std::ranges::reverse(cell);
        for (auto& point : lattice.points)
          point = {size * point[0], size * point[1], size * point[2]};
        for (const MeshWriter& writer : mesh_writers) {
          const MeshSummary mesh = summary_of(writer.write(lattice));
          EXPECT_TRUE(mentions(mesh.file.format, {writer.format}));
          EXPECT_EQ(mesh.file.cells.begin()->second, lattice.cells.size());
          EXPECT_NEAR(mesh.whole.measure / std::pow(size, dimension), 1, 1e-13);
          EXPECT_TRUE(measure_as(mesh.boundaries, {{"0", 2 * dimension * std::pow(size, dimension - 1)}}));
          EXPECT_EQ(mesh.warnings.size(), simplices ? 1U : 0U);
        }
      }
}

TEST(MeshFormats, ReadTextAsEditorsSaveIt) {
  for (const MeshWriter& writer : mesh_writers) {
    const std::string text = writer.write(plain_lattice(2, 2, false));
    std::string wide = "\xFF\xFE";
    for (const char character : text)
      wide += {character, '\0'};
    for (const std::string& saved :
         {"\xEF\xBB\xBF" + strings::replaced(text, "\n", "\r\n"), wide, strings::replaced(text, "\n", "\r"),
          strings::replaced(text, "\n", " \t\n"), "\n" + text.substr(0, text.size() - 1),
          strings::replaced(text, "0.5", "+5.0D-01")})
      EXPECT_NEAR(summary_of(saved).whole.measure, 1, 1e-14) << saved;
  }
}

TEST(MeshFormats, NameBrokenElementsByTheirOwnNumbers) {
  for (const MeshWriter& writer : mesh_writers) {
    const bool counts_from_zero = writer.format.find("VT") != std::string::npos;
    const auto with_last_cell = [&](const std::vector<long>& cell) {
      PlainMesh mesh = plain_lattice(2, 2, false);
      mesh.cells.back() = cell;
      return reading(writer.write(mesh));
    };
    const std::string_view element = counts_from_zero ? "element 3 " : "element 4 ";
    EXPECT_TRUE(refuses(with_last_cell({4, 5, 7, 8}), {"case", element, "bow-tie"}));
    EXPECT_TRUE(refuses(with_last_cell({1, 4, 3, 0}), {"case", element, "repeats"}));
    EXPECT_TRUE(
        refuses(with_last_cell({4, 5, 8, 98}), {"case", element, counts_from_zero ? "node 98" : "node 99"}));
    PlainMesh prism = plain_lattice(3, 1, false);
    prism.kind = {6, 13, "prism", "C3D6"};
    prism.cells = {{0, 1, 2, 4, 5, 6}};
    EXPECT_TRUE(refuses(reading(writer.write(prism)),
                        {counts_from_zero ? "element 0" : "element 1", "not supported"}));
  }
}

TEST(MeshFormats, NeverMisreadATruncatedFile) {
  for (const auto& names : {gmsh_plates, vtk_plates})
    for (const std::string& name : names)
      for (std::string bytes = sample_mesh(name); !bytes.empty(); bytes.pop_back())
        try {
          // What follows the mesh may be missing.
          ASSERT_NEAR(summary_of(bytes).whole.measure, 1 + sector, 1e-10) << name << ", " << bytes.size();
        } catch (const InputError& error) {
          ASSERT_TRUE(std::string_view(error.what()).starts_with("case:")) << error.what();
        }
}

TEST(MeshFormats, RefuseOrMendRandomDamage) {
  std::mt19937 random(2);
  for (const auto& names : {gmsh_plates, vtk_plates, {"plate.inp", "brick-10.inp", "brick-27.msh"}})
    for (const std::string& name : names) {
      const std::string intact = sample_mesh(name);
      for (int trial = 0; trial < 300; ++trial) {
        std::string bytes = intact;
        bytes[random() % bytes.size()] = static_cast<char>(trial % 2 == 0 ? '0' + random() % 10 : random());
        try {
          ASSERT_GT(summary_of(bytes).whole.measure, 0) << name << ", " << trial;
        } catch (const InputError& error) {
          ASSERT_TRUE(std::string_view(error.what()).starts_with("case:")) << error.what();
        }
      }
    }
}

TEST(MeshFormats, OthersAreNamed) {
  EXPECT_TRUE(refuses(reading("solid cube\n"), {"case", "not known", "Gmsh", "Abaqus", "UCD", "VTU"}));
  EXPECT_TRUE(refuses(reading(" \n"), {"empty"}));
  EXPECT_TRUE(refuses(reading("\x1F\x8B\x08"), {"unpack"}));
}

} // namespace
} // namespace ashlar::test
