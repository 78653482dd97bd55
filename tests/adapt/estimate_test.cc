#include "support/runs.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>

namespace ashlar::test {
namespace {

void expect_true_estimates(std::span<const Cycle> cycles, const std::string& name) {
  for (const Cycle& cycle : cycles) {
    EXPECT_GT(cycle.estimate / cycle.errors->energy, 0.7) << name << ", " << cycle.dofs << " DoFs";
    EXPECT_LT(cycle.estimate / cycle.errors->energy, 3) << name << ", " << cycle.dofs << " DoFs";
  }
}

TEST(Estimate, IsTrueAtEveryDegreeWithJumpsConvectionAndHangingFaces) {
  const Settings degrees{{"Mesh/Refinements", "2"},
                         {"Discretization/Degree", "1"},
                         {"Adaptation/Strategy", "uniform-p"},
                         {"Adaptation/Max cycles", "8"},
                         {"Equation/Exact solution", "sin(3*x + 2*y)"}};
  for (const auto& [name, problem] : std::map<std::string, Settings>{
           {"jump",
            {{"Equation/Diffusion", "x < 0.5 ? 1 : 1e4"},
             {"Equation/Exact solution", "(x - 0.5) / (x < 0.5 ? 1 : 1e4) * sin(4*y) * exp(x)"}}},
           {"convection", {{"Equation/Diffusion", "1e-3"}, {"Equation/Convection", "[1, 2]"}}},
           {"anisotropy", {{"Equation/Diffusion", "[[20, 0], [0, 1]]"}}},
           {"hanging", {{"Mesh/Refine where", "x < y"}}},
           {"corner", l_shape}})
    for (const std::string method : {"sipg", "continuous"})
      expect_true_estimates(run_with(degrees + problem + Settings{{"Discretization/Method", method}}).cycles,
                            fmt::format("{} by {}", name, method));
}

TEST(EstimateParallel, SeesWhatALowNeighbourCutsOffAContinuousFunction) {
  const Settings mixed = continuous + Settings{{"Mesh/Refinements", "2"},
                                               {"Mesh/Refine where", "x < 0.5"},
                                               {"Equation/Exact solution", "sin(6*y) * exp(2*x)"},
                                               {"Discretization/Degree", "abs(x - 0.44) < 0.05 ? 2 : 8"}};
  expect_true_estimates(run_with(mixed).cycles, "mixed");
  expect_true_estimates(run_with(l_shape + continuous +
                                 Settings{{"Adaptation/Strategy", "hp"}, {"Adaptation/Tolerance", "1e-4"}})
                            .cycles,
                        "adaptive");
}

TEST(EstimateParallel, ANarrowSourceOnOneCellDoesNotPassAsConverged) {
  // Its width is a thousandth of the cell's, and the rest of the solution is a polynomial.
  for (const std::string method : {"sipg", "continuous"}) {
    const Results results =
        run_with({{"Equation/Exact solution", "x*y + exp(-1e6*((x - 0.31)^2 + (y - 0.57)^2))"},
                  {"Discretization/Method", method},
                  {"Adaptation/Strategy", "hp"},
                  {"Adaptation/Tolerance", "1e-2"},
                  {"Output/Probes", "0.31, 0.57"}});
    EXPECT_EQ(results.status, Status::converged) << method;
    EXPECT_NEAR(results.cycles.back().probes[0], 0.31 * 0.57 + 1, 0.02) << method;
  }
}

TEST(Estimate, LeadsToTheToleranceUnderStrongAnisotropy) {
  const Results results =
      run_with({{"Equation/Diffusion", "[[1, 0], [0, 1e-4]]"},
                {"Equation/Exact solution", "atan(20 * (sqrt((x + 0.05)^2 + (y + 0.05)^2) - 0.7))"},
                {"Adaptation/Strategy", "hp"},
                {"Adaptation/Tolerance", "2e-5"},
                {"Adaptation/Max cycles", "25"}});
  EXPECT_EQ(results.status, Status::converged);
  EXPECT_GT(results.cycles.back().estimate, 0.7 * results.cycles.back().errors->energy);
}

} // namespace
} // namespace ashlar::test
