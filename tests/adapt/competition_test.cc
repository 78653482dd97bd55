#include "support/expect.h"
#include "support/runs.h"

#include <cmath>

namespace ashlar::test {
namespace {

const Settings adaptive{{"Adaptation/Strategy", "hp"}};

/// Where the true relative H¹ error passes that level.
double dofs_for(const Results& results, double level) {
  for (std::size_t k = 1; k < results.cycles.size(); ++k) {
    const auto [before, now] =
        std::pair(*results.cycles[k - 1].errors->h1_relative, *results.cycles[k].errors->h1_relative);
    if (now <= level)
      return std::lerp(results.cycles[k - 1].dofs, results.cycles[k].dofs,
                       std::log(before / level) / std::log(before / now));
  }
  return std::numeric_limits<double>::infinity();
}

TEST(Competition, ComesCloseToTheDoFsOfVeryGoodMeshes) {
  for (const auto& [problem, good] : std::vector<std::pair<Settings, double>>{
           {l_shape, 4515},
           {{{"Equation/Exact solution", "(16*x*(1 - x)*y*(1 - y))^10"}}, 1512},
           {{{"Equation/Exact solution", "exp(-1000*((x - 0.5)^2 + (y - 0.5)^2))"}}, 2160},
           {{{"Equation/Exact solution", "atan(20*(sqrt((x + 0.05)^2 + (y + 0.05)^2) - 0.7))"}}, 4649}}) {
    const Results results = run_with(problem + adaptive + Settings{{"Adaptation/Tolerance", "2e-6"}});
    EXPECT_LT(dofs_for(results, 1e-5), 1.8 * good) << problem.at("Equation/Exact solution");
    EXPECT_LE(results.cycles.size(), 45) << problem.at("Equation/Exact solution");
  }
  EXPECT_LT(
      dofs_for(run_with(l_shape + adaptive + continuous + Settings{{"Adaptation/Tolerance", "2e-6"}}), 1e-5),
      2 * 2689);
}

TEST(CompetitionParallel, UndoesAnInitialMeshThatIsTooFine) {
  for (const auto& [dim, solution] : {std::pair("1", "sin(9*x)"), std::pair("2", "sin(9*x) * cos(7*y)"),
                                      std::pair("3", "sin(5*x + y - z)")}) {
    const Settings problem = adaptive + Settings{{"Mesh/Dimension", dim},
                                                 {"Equation/Exact solution", solution},
                                                 {"Mesh/Refinements", dim[0] == '3' ? "3" : "5"},
                                                 {"Adaptation/Tolerance", "1e-7"},
                                                 {"Partition/Method", "hilbert"}};
    const Results results = run_with(problem);
    EXPECT_EQ(results.status, Status::converged);
    EXPECT_LT(results.cycles.back().cells, results.cycles[0].cells / 2) << dim;
    const Results alone = run_with(problem, MPI_COMM_SELF);
    ASSERT_EQ(results.cycles.size(), alone.cycles.size());
    for (std::size_t k = 0; k < alone.cycles.size(); ++k)
      EXPECT_EQ(results.cycles[k].dofs, alone.cycles[k].dofs) << dim << "D, cycle " << k;
  }
}

TEST(CompetitionParallel, KeepsTheDegreesThatAMethodNeeds) {
  const Results results =
      run_with(l_shape + adaptive +
               Settings{{"Discretization/Method", "baumann-oden"}, {"Adaptation/Max cycles", "10"}});
  EXPECT_EQ(results.cycles.back().degree_min, 2);
}

TEST(DecisionsParallel, TheAlternativesConvergeExponentiallyToo) {
  for (const std::string decision : {"legendre-decay", "error-prediction", "singular-points"}) {
    const Results results = run_with(l_shape + adaptive +
                                     Settings{{"Adaptation/Decision", decision},
                                              {"Adaptation/Singular points", "0, 0"},
                                              {"Adaptation/Tolerance", "5e-5"}});
    EXPECT_LT(dofs_for(results, 1e-4), 4 * 2507) << decision;
  }
  EXPECT_TRUE(refuses(
      [] {
        run_with(adaptive + Settings{{"Adaptation/Decision", "singular-points"}});
      },
      {"Singular points"}));
  EXPECT_TRUE(refuses(
      [] {
        run_with(adaptive + Settings{{"Adaptation/Singular points", "0, 0, 0"}});
      },
      {"2 coordinates"}));
}

} // namespace
} // namespace ashlar::test
