#include "basis/dense.h"
#include "driver/discrete_problem.h"
#include "support/expect.h"
#include "support/runs.h"

namespace ashlar::test {
namespace {

const Settings ten_digits{{"Solver/Tolerance", "1e-10"}, {"Equation/Source", "1"}};

TEST(SolversParallel, EveryMethodAndPreconditionerGivesOneSolution) {
  const double wanted = solve_with(hp_box + direct).errors->l2;
  for (const std::string method : {"cg", "gmres", "bicgstab"})
    for (const Choice& preconditioner : Registry<Preconditioner>::choices()) {
      const Cycle cycle =
          solve_with(hp_box + tight +
                     Settings{{"Solver/Method", method}, {"Solver/Preconditioner", preconditioner.name}});
      EXPECT_NEAR(cycle.errors->l2 / wanted, 1, 1e-6) << method << ' ' << preconditioner.name;
      EXPECT_EQ(cycle.condition.has_value(), method == "cg");
    }
}

TEST(SolversParallel, AmgAndIluServeEveryBasis) {
  const Settings problem = ten_digits + Settings{{"Mesh/Refinements", "4"}, {"Discretization/Degree", "3"}};
  const double wanted = solve_with(problem + direct).integral;
  std::vector<int> ilu_counts;
  for (const std::string& basis : all_bases)
    for (const std::string preconditioner : {"amg", "ilu"}) {
      const Cycle cycle = solve_with(
          problem + Settings{{"Discretization/Basis", basis}, {"Solver/Preconditioner", preconditioner}});
      EXPECT_NEAR(cycle.integral, wanted, 1e-10) << basis << ' ' << preconditioner;
      if (preconditioner == "ilu")
        ilu_counts.push_back(*cycle.iterations);
    }
  EXPECT_LE(std::ranges::max(ilu_counts) - std::ranges::min(ilu_counts), 8) << "block ILU knows no basis";
}

TEST(SolversParallel, AmgsAndIlusOptionsTakeEffect) {
  const Settings problem = ten_digits + Settings{{"Mesh/Refinements", "4"},
                                                 {"Solver/Preconditioner", "amg"},
                                                 {"Discretization/Basis", "lagrange"}};
  const Cycle plain = solve_with(problem);
  for (const Settings& option :
       std::vector<Settings>{{{"Solver/AMG/Aggregation", "mis"}},
                             {{"Solver/AMG/Threshold", "0.05"}},
                             {{"Solver/AMG/Sweeps", "4"}},
                             {{"Solver/AMG/Smoother", "gauss-seidel"}},
                             {{"Solver/AMG/Smoother", "jacobi"}},
                             {{"Solver/AMG/Smoother", "ilu"}},
                             {{"Solver/AMG/Coarse solver", "smoother"}},
                             {{"Solver/Preconditioner", "ilu"}, {"Solver/ILU/Fill", "1"}}}) {
    const Cycle cycle = solve_with(problem + option);
    EXPECT_NEAR(cycle.integral, plain.integral, 1e-10) << option.begin()->second;
    if (option.begin()->second != "mis" || plain.cells_per_rank.size() > 1) { // it differs only across ranks
      EXPECT_NE(cycle.condition, plain.condition) << option.begin()->second;
    }
  }
}

TEST(SolversParallel, RanksWithoutCellsTakePart) {
  for (const Choice& preconditioner : Registry<Preconditioner>::choices())
    EXPECT_LT(solve_with({{"Equation/Exact solution", "x^2 - y*x"},
                          {"Solver/Preconditioner", preconditioner.name},
                          {"Partition/Method", "hilbert"}})
                  .errors->h1,
              1e-10)
        << preconditioner.name;
}

TEST(Solvers, TheLanczosEstimateIsTheConditionNumber) {
  const Settings settings = tight + Settings{{"Mesh/Subdivisions", "3, 2"},
                                             {"Equation/Source", "sin(40*x*x + 17*y)"},
                                             {"Solver/Preconditioner", "none"}};
  const Parameters parameters = parameters_of(settings);
  const Problem<2> problem(describe_mesh(parameters, MPI_COMM_WORLD), parameters, MPI_COMM_WORLD);
  Matrix dense(54, 54);
  DiscreteProblem<2>(problem).system().matrix().for_each_entry(
      [&](int i, int j, double value) { dense(i, j) = value; });
  const std::vector<double> values = eigenpairs(dense, identity(54)).values;
  EXPECT_NEAR(*solve_with(settings).condition / (values.back() / values.front()), 1, 1e-3);
}

TEST(SolversParallel, FailuresSayWhyAndRoundOffIsNone) {
  const Settings problem{{"Mesh/Refinements", "3"}, {"Equation/Source", "1"}};
  for (const std::string method : {"cg", "gmres", "bicgstab"}) {
    const Settings chosen = problem + Settings{{"Solver/Method", method}};
    EXPECT_TRUE(refuses<ComputationError>(
        [&] {
          run_with(chosen + Settings{{"Solver/Max iterations", "2"}});
        },
        {"did not converge", "Max iterations"}));
    EXPECT_LT(solve_with(chosen + Settings{{"Solver/Tolerance", "1e-30"}}).iterations, 60) << method;
  }
  EXPECT_TRUE(refuses<ComputationError>(
      [&] {
        run_with(problem + Settings{{"Discretization/Penalty", "0.1"}});
      },
      {"not positive definite", "Penalty"}));
}

TEST(MultigridParallel, IterationsStayLevelOnGradedHpMeshes) {
  const Settings corner = ten_digits + Settings{{"Mesh/Shape", "l-shape"},
                                                {"Mesh/Refine where", "x^2 + y^2 < 0.02"},
                                                {"Mesh/Local refinements", "3"},
                                                {"Discretization/Degree", "min(10, 2 + 12*sqrt(x^2 + y^2))"}};
  const int coarse = *solve_with(corner + Settings{{"Mesh/Refinements", "3"}}).iterations;
  const int fine = *solve_with(corner + Settings{{"Mesh/Refinements", "5"}}).iterations;
  EXPECT_LE(fine, 15);
  EXPECT_LE(fine, coarse + 3);
  for (const std::string gamma : {"3", "10", "100"})
    EXPECT_LE(solve_with(corner + Settings{{"Mesh/Refinements", "3"}, {"Discretization/Penalty", gamma}})
                  .iterations,
              15)
        << gamma;
  for (const Settings& variant : std::vector<Settings>{{{"Discretization/Method", "ldg"}},
                                                       {{"Discretization/Method", "br2"}},
                                                       {{"Equation/Diffusion", "x*y > 0 ? 1e6 : 1"}},
                                                       {{"Partition/Method", "neighbor"}}})
    EXPECT_LE(solve_with(corner + Settings{{"Mesh/Refinements", "3"}} + variant).iterations, 30)
        << variant.begin()->second;
}

TEST(MultigridParallel, IterationsStayLowIn3D) {
  const Settings graded = ten_digits + Settings{{"Mesh/Dimension", "3"},
                                                {"Mesh/Refine where", "x^2 + y^2 + z^2 < 0.2"},
                                                {"Discretization/Degree", "x^2 + y^2 + z^2 < 0.3 ? 2 : 4"}};
  EXPECT_LE(solve_with(graded + Settings{{"Mesh/Shape", "fichera"}, {"Mesh/Refinements", "3"}}).iterations,
            15);
  EXPECT_LE(solve_with(graded + Settings{{"Mesh/Shape", "ball"}, {"Mesh/Refinements", "2"}}).iterations, 18);
  const Settings uniform{{"Mesh/Dimension", "3"}, {"Mesh/Refinements", "2"}, {"Discretization/Degree", "4"}};
  EXPECT_LE(solve_with(ten_digits + uniform + Settings{{"Discretization/Penalty", "1e4"}}).iterations, 15);
}

double schwarz_condition(int refinements, int coarsening, int degree, const Settings& more = {}) {
  return *solve_with(tight +
                     Settings{{"Mesh/Refinements", std::to_string(refinements)},
                              {"Discretization/Degree", std::to_string(degree)},
                              {"Discretization/Penalty", "10"},
                              {"Equation/Source", "sin(40*x*x + 17*y) + (x + 3*y < 1.7)"},
                              {"Solver/Preconditioner", "schwarz"},
                              {"Solver/Subdomains", "16"},
                              {"Solver/Schwarz/Coarsening", std::to_string(coarsening)}} +
                     more)
              .condition;
}

TEST(SchwarzParallel, HasTheConditionNumbersOfAnIndependentCode) {
  EXPECT_NEAR(schwarz_condition(3, 0, 3) / 61.68, 1, 0.01);
  EXPECT_NEAR(schwarz_condition(3, 1, 3) / 139.38, 1, 0.01);
  EXPECT_NEAR(schwarz_condition(3, 0, 6) / 251.86, 1, 0.01);
  EXPECT_NEAR(schwarz_condition(2, 0, 10) / 774.36, 1, 0.01);
}

TEST(SchwarzParallel, GrowsLikeTheMeshRatioAndTheDegreeSquared) {
  for (const std::string method : {"sipg", "ldg"}) {
    const Settings form{{"Discretization/Method", method}};
    const double base = schwarz_condition(4, 1, 2, form);
    EXPECT_NEAR(schwarz_condition(4, 2, 2, form) / base, 2, 0.35) << method;
    EXPECT_NEAR(schwarz_condition(4, 1, 4, form) / base, 4, 0.7) << method;
    EXPECT_LT(schwarz_condition(4, 1, 2, form + Settings{{"Solver/Schwarz/Coarse degree", "2"}}), 0.7 * base)
        << method;
  }
}

TEST(SchwarzParallel, CyclesAreAsGoodAsTheDirectCoarseSolve) {
  const Settings adaptive{
      {"Mesh/Refine where", "x + y < 0.6"}, {"Mesh/Local refinements", "2"}, {"Partition/Method", "rlbbo"}};
  const double exact = schwarz_condition(3, 1, 2, adaptive);
  for (const std::string cycle : {"v-cycle", "w-cycle"}) {
    const double inexact =
        schwarz_condition(3, 1, 2, adaptive + Settings{{"Solver/Schwarz/Coarse solver", cycle}});
    EXPECT_NE(inexact, exact);
    EXPECT_LT(inexact, 1.3 * exact) << cycle;
  }
}

} // namespace
} // namespace ashlar::test
