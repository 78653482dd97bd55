#include "support/expect.h"
#include "support/runs.h"

#include <cmath>

namespace ashlar::test {
namespace {

TEST(ContinuousParallel, HasItsUnknownsAndOrdersInEachDimension) {
  for (const int dim : {1, 2, 3})
    for (const int degree : {1, 2, 3}) {
      const Results results =
          run_with(continuous + Settings{{"Mesh/Dimension", std::to_string(dim)},
                                         {"Mesh/Refinements", "2"},
                                         {"Equation/Exact solution", dim == 1 ? "exp(2*x)" : "exp(x*y + x)"},
                                         {"Discretization/Degree", std::to_string(degree)},
                                         {"Adaptation/Strategy", "uniform-h"},
                                         {"Adaptation/Max cycles", "2"}});
      const auto [coarse, fine] = std::pair(results.cycles[0], results.cycles[1]);
      EXPECT_EQ(fine.dofs, std::pow(8 * degree - 1, dim));
      EXPECT_NEAR(std::log2(coarse.errors->l2 / fine.errors->l2), degree + 1, 0.1) << dim << "D";
      EXPECT_NEAR(std::log2(coarse.errors->h1 / fine.errors->h1), degree, 0.1) << dim << "D";
      EXPECT_TRUE(fine.matrix_free);
    }
}

TEST(ContinuousParallel, BilinearElementsGiveTheTextbookValue) {
  // One free vertex, with the stiffness 8/3 and the load 1/4.
  const Cycle cycle = solve_with(continuous + Settings{{"Mesh/Refinements", "1"},
                                                       {"Discretization/Degree", "1"},
                                                       {"Equation/Source", "1"},
                                                       {"Output/Probes", "0.5, 0.5"}});
  EXPECT_EQ(cycle.dofs, 1);
  EXPECT_NEAR(cycle.probes[0], 3. / 32, 1e-14);
}

TEST(ContinuousParallel, EveryBasisSolverAndPartitionGivesOneSolution) {
  const Settings problem =
      continuous + hp_box + tight + Settings{{"Equation/Exact solution", "sin(3*x) * exp(y)"}};
  const Cycle wanted =
      solve_with(problem + direct + Settings{{"Solver/Operator", "assembled"}}, MPI_COMM_SELF);
  for (const std::string basis : {"lagrange", "integrated-legendre", "c1"})
    for (const auto& [key, value] :
         {std::pair("Solver/Method", "direct"), std::pair("Solver/Method", "gmres"),
          std::pair("Solver/Preconditioner", "amg"), std::pair("Solver/Preconditioner", "ilu"),
          std::pair("Solver/Preconditioner", "block-jacobi"), std::pair("Solver/Preconditioner", "jacobi"),
          std::pair("Partition/Method", "metis")}) {
      const Cycle cycle = solve_with(problem + Settings{{"Discretization/Basis", basis}, {key, value}});
      EXPECT_NEAR(cycle.errors->l2 / wanted.errors->l2, 1, 1e-7) << basis << ' ' << value;
      EXPECT_NEAR(cycle.fluxes[0].second, wanted.fluxes[0].second, 1e-9) << basis << ' ' << value;
    }
}

TEST(ContinuousParallel, AllTermsAndConditionsReproduceAPolynomial) {
  const Settings problem = continuous + hp_box + tight +
                           Settings{{"Discretization/Degree", "x + y < 1.3 ? 3 : 4"},
                                    {"Equation/Diffusion", "[[2, 0.5], [0.5, 1]]"},
                                    {"Equation/Convection", "[1, -2]"},
                                    {"Equation/Reaction", "-1"},
                                    {"Boundary/Neumann", "top: exact"},
                                    {"Boundary/Robin", "right: [2, exact]"}};
  EXPECT_LT(solve_with(problem).errors->h1, 1e-10);
  for (const std::string convection : {"none", "[1, 2]"})
    EXPECT_LT(solve_with(problem + Settings{{"Boundary/Neumann", "rest: exact"},
                                            {"Boundary/Robin", ""},
                                            {"Equation/Reaction", "0"},
                                            {"Equation/Convection", convection}})
                  .errors->l2,
              1e-10);
}

TEST(ContinuousParallel, FluxesBalanceTheSourceAndConverge) {
  for (const std::string shape : {"box", "fichera"}) {
    const Cycle cycle = solve_with(continuous + tight +
                                   Settings{{"Mesh/Shape", shape},
                                            {"Mesh/Refinements", "1"},
                                            {"Mesh/Refine where", "x + 2*y < 1"},
                                            {"Discretization/Degree", "x < y ? 1 : 3"},
                                            {"Equation/Source", "1"},
                                            {"Boundary/Dirichlet", "rest: x*y"},
                                            {"Boundary/Robin", "where(x > 0.999): [2, 1]"}});
    double sum = 0;
    for (const auto& [name, flux] : cycle.fluxes)
      sum += flux;
    EXPECT_NEAR(sum, shape == "box" ? 1 : 7, 1e-10);
  }
  const Cycle smooth = solve_with(continuous + Settings{{"Mesh/Refinements", "2"},
                                                        {"Discretization/Degree", "5"},
                                                        {"Equation/Exact solution", "exp(x) * sin(y)"}});
  EXPECT_NEAR(smooth.fluxes[0].second, 1 - std::cos(1.), 1e-8);
}

TEST(ContinuousParallel, MultigridStaysLevelOnGradedHpMeshes) {
  const Settings problem =
      continuous +
      Settings{{"Solver/Tolerance", "1e-10"},   {"Equation/Source", "1"},
               {"Mesh/Shape", "l-shape"},       {"Mesh/Refine where", "x^2 + y^2 < 0.1"},
               {"Mesh/Local refinements", "2"}, {"Discretization/Degree", "min(10, 2 + 12*sqrt(x^2 + y^2))"}};
  for (const std::string refinements : {"2", "4"})
    EXPECT_LE(solve_with(problem + Settings{{"Mesh/Refinements", refinements}}).iterations, 15);
  EXPECT_LE(solve_with(problem + Settings{{"Mesh/Shape", "fichera"},
                                          {"Mesh/Refinements", "1"},
                                          {"Discretization/Degree", "x^2 + y^2 + z^2 < 0.3 ? 2 : 5"},
                                          {"Mesh/Refine where", "x^2 + y^2 + z^2 < 0.2"}})
                .iterations,
            20);
}

TEST(ContinuousParallel, ACellWithoutUnknownsIsItsBoundaryData) {
  for (const std::string method : {"auto", "direct", "substructuring"}) {
    const Cycle cycle = solve_with(continuous + Settings{{"Discretization/Degree", "1"},
                                                         {"Equation/Exact solution", "1 + x*y"},
                                                         {"Solver/Method", method}});
    EXPECT_EQ(cycle.dofs, 0);
    EXPECT_LT(cycle.errors->h1, 1e-13);
  }
}

TEST(ContinuousParallel, WhatCannotWorkIsRefused) {
  EXPECT_TRUE(refuses(
      [] {
        run_with(continuous + Settings{{"Discretization/Basis", "legendre"}});
      },
      {"Discretization/Basis", "lagrange"}));
  EXPECT_TRUE(refuses(
      [] {
        run_with(continuous + Settings{{"Solver/Preconditioner", "schwarz"}});
      },
      {"Solver/Preconditioner", "substructuring"}));
}

} // namespace
} // namespace ashlar::test
