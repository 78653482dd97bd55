#include "support/command.h"
#include "support/expect.h"
#include "support/files.h"

#include <deal.II/base/utilities.h>

#include <nlohmann/json.hpp>
#include <zlib.h>

namespace ashlar::test {
namespace {

std::string shipped(const std::string& name) {
  return project_root() / "prm" / name;
}

nlohmann::json json_in(const std::filesystem::path& file) {
  return nlohmann::json::parse(content_of(file));
}

/// An array of a VTU file that fits in one compressed block.
template <typename Number>
std::vector<Number> vtu_array(const std::string& file, const std::string& name) {
  const std::size_t start = file.find('>', file.find("Name=\"" + name + '"')) + 1;
  constexpr std::size_t header_length = 44; // four 64-bit numbers in base64
  std::array<std::uint64_t, 4> header{};
  std::memcpy(header.data(), dealii::Utilities::decode_base64(file.substr(start, header_length)).data(),
              sizeof(header));
  const auto block = dealii::Utilities::decode_base64(
      file.substr(start + header_length, file.find('<', start) - start - header_length));
  std::vector<Number> values(header[2] / sizeof(Number));
  uLongf size = header[2];
  EXPECT_EQ(uncompress(reinterpret_cast<Bytef*>(values.data()), &size, block.data(), header[3]), Z_OK);
  return values;
}

TEST(Commands, RunWritesFieldsAtFullDegreeAndParametersThatRepeatIt) {
  const Scratch scratch;
  const Outcome outcome = call_ashlar(
      {"run", shipped("bracket.prm"), "--output", scratch.path(), "--set", "Adaptation/Tolerance=1e-3"}, 2);
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  EXPECT_TRUE(
      mentions(outcome.output, {"cg with multigrid, matrix-free", "below the tolerance", "outer wall"}));
  const nlohmann::json last = json_in(scratch.path() / "results.json")["cycles"].back();
  EXPECT_TRUE(mentions(content_of(scratch.path() / "solution.pvd"), {"solution.pvtu"}));
  EXPECT_TRUE(mentions(content_of(scratch.path() / "solution.pvtu"),
                       {"solution.0.vtu", "solution.1.vtu", "material"}));

  std::size_t dofs = 0;
  double squares = 0;
  for (const int rank : {0, 1}) {
    const std::string piece = content_of(scratch.path() / ("solution." + std::to_string(rank) + ".vtu"));
    const auto points = vtu_array<std::array<double, 3>>(piece, "points");
    const auto values = vtu_array<double>(piece, "solution");
    for (std::size_t k = 0; k < points.size(); ++k) {
      const auto [x, y, z] = points[k];
      ASSERT_NEAR(values[k],
                  std::cbrt(x * x + y * y) *
                      std::sin(2 * (std::atan2(-x - y, y - x) + 0.75 * dealii::numbers::PI) / 3),
                  2e-3);
    }
    dofs += points.size();
    for (const double indicator : vtu_array<double>(piece, "indicator"))
      squares += indicator * indicator;
    EXPECT_EQ(vtu_array<int>(piece, "rank"), std::vector(last["cells_per_rank"][rank].get<int>(), rank));
  }
  EXPECT_EQ(dofs, last["dofs"]);
  EXPECT_NEAR(std::sqrt(squares), last["estimate"], 1e-12);

  const Scratch again;
  ASSERT_EQ(call_ashlar({"run", scratch.path() / "parameters.prm", "--output", again.path()}).status, 0);
  EXPECT_NEAR(json_in(again.path() / "results.json")["cycles"].back()["energy"], last["energy"], 1e-9);
}

TEST(Commands, AMistakeIsNamedOnceWithItsLineAndNothingIsWritten) {
  const Scratch scratch;
  const auto file = scratch.write(
      "case.prm",
      "subsection Mesh\n set Refinements = 2\nend\nsubsection Equation\n set Diffusion = 1.8 - x - y\nend\n");
  const Outcome outcome = call_ashlar({"run", file, "--output", scratch.path() / "out"}, 3);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_TRUE(mentions(outcome.errors, {"case.prm:5: Equation/Diffusion", "must be positive"}));
  EXPECT_EQ(outcome.errors.find("must be positive"), outcome.errors.rfind("must be positive"));
  EXPECT_FALSE(std::filesystem::exists(scratch.path() / "out"));
}

TEST(Commands, AFailedSolverKeepsTheEarlierCycles) {
  const Scratch scratch;
  const Outcome outcome = call_ashlar({"run", shipped("lshape.prm"), "--output", scratch.path(), "--set",
                                       "Solver/Preconditioner=none", "--set", "Solver/Max iterations=60"},
                                      2);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(mentions(outcome.errors, {"did not converge in 60 iterations"}));
  const nlohmann::json results = json_in(scratch.path() / "results.json");
  EXPECT_EQ(results["status"], "failed");
  EXPECT_EQ(results["cycles"][0]["dofs"], 27);
}

TEST(Commands, ALimitGivesStatusThreeAndAllCyclesFields) {
  const Scratch scratch;
  EXPECT_EQ(call_ashlar({"run", shipped("lshape.prm"), "--output", scratch.path(), "--set",
                         "Adaptation/Max cycles=2", "--set", "Output/Fields=all"})
                .status,
            3);
  EXPECT_EQ(json_in(scratch.path() / "results.json")["status"], "limit");
  EXPECT_TRUE(
      mentions(content_of(scratch.path() / "solution.pvd"), {"solution-000.pvtu", "solution-001.pvtu"}));
}

TEST(Commands, CheckDescribesAndBenchMeasures) {
  const Scratch scratch;
  const Outcome checked = call_ashlar({"check", shipped("cooling.prm"), "--output", scratch.path() / "out"});
  EXPECT_EQ(checked.status, 0);
  EXPECT_TRUE(mentions(checked.output, {"106 cells", "outer wall", "copper", "gmres", "valid"}));
  EXPECT_FALSE(std::filesystem::exists(scratch.path() / "out"));

  ASSERT_EQ(
      call_ashlar({"bench", shipped("cube.prm"), "--output", scratch.path(), "--set", "Mesh/Refinements=2"})
          .status,
      0);
  const nlohmann::json bench = json_in(scratch.path() / "bench.json");
  EXPECT_EQ(bench["dofs"], 8000);
  EXPECT_GT(bench["operator_dofs_per_second"], 0);
  EXPECT_GT(bench["stream_dofs_per_second"], 0);
}

TEST(Commands, PartitionCountsTheCutsOfAUniformSquare) {
  const Scratch scratch;
  const auto file = scratch.write("square.prm", "subsection Mesh\n set Refinements = 4\nend\n");
  const Outcome outcome = call_ashlar({"partition", file, "--output", scratch.path(), "--parts", "4,16",
                                       "--loads", "cells", "--methods", "morton,hilbert,rlbbc,rlbbo"},
                                      2);
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const nlohmann::json partitions = json_in(scratch.path() / "partition.json")["partitions"];
  ASSERT_EQ(partitions.size(), 8);
  for (const nlohmann::json& partition : partitions) {
    const int parts = partition["parts"];
    EXPECT_EQ(partition["cut_faces"], parts == 4 ? 32 : 96);
    EXPECT_EQ(partition["interface_dofs"], 3 * partition["cut_faces"].get<int>());
    EXPECT_EQ(partition["cells_per_part"], std::vector(parts, 256 / parts));
    EXPECT_GT(partition["modelled_operator_seconds"], partition["max_neighbors"].get<int>() * 2e-6);
  }
  EXPECT_TRUE(mentions(content_of(scratch.path() / "partition.csv"),
                       {"method,load,parts,imbalance", "rlbbo,cells,16,1.0,96,288,4,0"}));
  const auto parts = vtu_array<int>(content_of(scratch.path() / "partition.0.vtu"), "morton_cells_4");
  EXPECT_EQ(std::ranges::count(parts, 1), 64);

  EXPECT_TRUE(mentions(call_ashlar({"partition", file, "--parts", "4", "--methods", "hilbret"}).errors,
                       {"hilbret", "hilbert"}));
  EXPECT_EQ(call_ashlar({"partition", file, "--parts", "0"}).status, 2);
}

TEST(Commands, PartitionFollowsAnAdaptiveRunAndMeasuresIt) {
  const Scratch scratch;
  const Outcome outcome = call_ashlar({"partition", shipped("lshape.prm"), "--output", scratch.path(),
                                       "--parts", "1,2,4096", "--loads", "dofs,error", "--methods",
                                       "rlbbo,metis", "--measure", "--set", "Adaptation/Tolerance=1e-3"},
                                      2);
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const nlohmann::json found = json_in(scratch.path() / "partition.json");
  EXPECT_EQ(found["dofs"], json_in(scratch.path() / "results.json")["cycles"].back()["dofs"]);
  EXPECT_EQ(found["partitions"][0]["moved_dofs"], 0);
  for (int k = 0; k < 4; ++k) {
    const nlohmann::json& in_two = found["partitions"][4 + k];
    EXPECT_LE(in_two["moved_dofs"], found["dofs"].get<int>() / 2);
    // Each side sends two layers of a cut face, and the coarse side of a hanging one only once.
    EXPECT_LE(found["measurements"][k]["halo_values"], 4 * in_two["interface_dofs"].get<int>());
    EXPECT_GE(found["measurements"][k]["halo_values"], 2 * in_two["interface_dofs"].get<int>());
    EXPECT_LE(found["measurements"][k]["iterations"], 30);
  }
}

} // namespace
} // namespace ashlar::test
