#include "command/outputs.h"
#include "support/command.h"
#include "support/expect.h"

namespace ashlar::test {
namespace {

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

} // namespace
} // namespace ashlar::test
