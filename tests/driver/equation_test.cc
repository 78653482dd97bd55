#include "support/expect.h"
#include "support/runs.h"

#include <cmath>
#include <numbers>
#include <numeric>

namespace ashlar::test {
namespace {

double total_flux(const Cycle& cycle) {
  return std::transform_reduce(cycle.fluxes.begin(), cycle.fluxes.end(), 0., std::plus{},
                               [](const auto& flux) { return flux.second; });
}

TEST(EquationParallel, AllTermsAndConditionsConvergeWithDataWorkedOutByHand) {
  const Settings general{{"Mesh/Refinements", "3"},
                         {"Discretization/Degree", "3"},
                         {"Adaptation/Strategy", "uniform-h"},
                         {"Adaptation/Max cycles", "2"},
                         {"Equation/Diffusion", "[[2 + x, 0.5], [0.5, 1]]"},
                         {"Equation/Convection", "[3, -x]"},
                         {"Equation/Reaction", "1 + y"},
                         {"Equation/Exact solution", "exp(x*y)"},
                         {"Boundary/Dirichlet", "left, top: exact"}};
  const Results by_hand =
      run_with(general + Settings{{"Equation/Source", "exp(x*y) * (3*y - 2*x^2 - (2 + x)*y^2 - x*y)"},
                                  {"Boundary/Neumann", "bottom: -x"},
                                  {"Boundary/Robin", "right: [2, exp(y) * (3*y + 2.5)]"}});
  const Results derived = run_with(
      general + Settings{{"Boundary/Neumann", "bottom: exact"}, {"Boundary/Robin", "right: [2, exact]"}});
  EXPECT_TRUE(by_hand.cycles[1].matrix_free);
  EXPECT_NEAR(std::log2(by_hand.cycles[0].errors->l2 / by_hand.cycles[1].errors->l2), 4, 0.15);
  EXPECT_NEAR(derived.cycles[0].errors->l2 / by_hand.cycles[0].errors->l2, 1, 1e-4);
}

TEST(EquationParallel, FluxesBalanceTheSourceInEveryMethod) {
  for (const std::string& method : all_methods) {
    const Cycle cycle = solve_with(hp_box + tight +
                                   Settings{{"Discretization/Method", method},
                                            {"Discretization/Penalty", "4"},
                                            {"Discretization/Lifting penalty", "5"},
                                            {"Equation/Source", "3*x"},
                                            {"Equation/Diffusion", "x < 1 ? 1 : 5 + y"},
                                            {"Boundary/Dirichlet", "left, top: x*y"},
                                            {"Boundary/Robin", "right: [2, y]"}});
    EXPECT_NEAR(total_flux(cycle), 6, method == "br1" ? 1e-2 : 1e-9)
        << method; // br1's load has a part that no solution meets
  }
}

TEST(EquationParallel, ACoefficientJumpIsOneSided) {
  const Cycle cycle = solve_with({{"Mesh/Refinements", "2"},
                                  {"Equation/Diffusion", "if(x < 0.5, 1, 1e6)"},
                                  {"Boundary/Dirichlet", "left: 0; right: 1"},
                                  {"Output/Probes", "0.3, 0.4; 0.5, 0.5"}});
  const double flux = 1 / (0.5 + 0.5e-6);
  EXPECT_NEAR(cycle.probes[0], 0.3 * flux, 1e-9);
  EXPECT_NEAR(cycle.probes[1], 0.5 * flux, 1e-9);
  EXPECT_NEAR(cycle.fluxes[0].second, flux, 1e-8);
}

TEST(EquationParallel, AJumpInsideCellsIsStillSolved) {
  // The exact value for layers in series.
  const Cycle cycle = solve_with({{"Equation/Diffusion", "x < 0.3 ? 1 : 1e4"},
                                  {"Boundary/Dirichlet", "left: 0; right: 1"},
                                  {"Mesh/Subdivisions", "64, 1"}});
  EXPECT_NEAR(cycle.fluxes[0].second * (0.3 + 0.7e-4), 1, 0.05);
}

TEST(EquationParallel, MaterialsAndConditionsSelectCoefficients) {
  const Settings bracket{{"Mesh/File", (project_root() / "prm/meshes/bracket.msh").string()},
                         {"Equation/Source", "steel: 2"}};
  const double in_steel = total_flux(
      solve_with(bracket + Settings{{"Equation/Diffusion", "steel: 25; rest: [[7, 0], [0, 0.8]]"}}));
  EXPECT_NEAR(in_steel + total_flux(solve_with(bracket + Settings{{"Equation/Source", "copper: 2"}})), 6,
              1e-9);
  EXPECT_NEAR(
      total_flux(solve_with({{"Mesh/Refinements", "2"}, {"Equation/Source", "where(x < 0.25): 8; rest: 0"}})),
      2, 1e-10);
}

TEST(EquationParallel, PeriodicSidesJoin) {
  for (const std::string method : {"sipg", "ldg"}) {
    const Cycle cycle = solve_with({{"Mesh/Refinements", "3"},
                                    {"Discretization/Degree", "5"},
                                    {"Mesh/Refine where", "x < 0.2"},
                                    {"Discretization/Method", method},
                                    {"Equation/Source", "5 * pi^2 * sin(2*pi*x + 1) * sin(pi*y)"},
                                    {"Boundary/Periodic", "left, right"},
                                    {"Boundary/Dirichlet", "bottom, top: 0"},
                                    {"Output/Probes", "0.01, 0.45"}});
    EXPECT_NEAR(cycle.probes[0], std::sin(0.02 * std::numbers::pi + 1) * std::sin(0.45 * std::numbers::pi),
                1e-6);
    EXPECT_EQ(cycle.fluxes.size(), 2);
    EXPECT_LE(cycle.iterations, 30);
  }
}

TEST(EquationParallel, APureNeumannProblemGetsTheSolutionOfMeanZero) {
  const Settings floating{{"Mesh/Refinements", "2"},       {"Discretization/Degree", "7"},
                          {"Boundary/Neumann", "rest: 0"}, {"Equation/Source", "pi^2 * cos(pi*x)"},
                          {"Output/Probes", "0.2, 0.7"},   {"Equation/Exact solution", "5 + cos(pi*x)"}};
  for (const Settings& variant : {Settings{}, direct, Settings{{"Solver/Preconditioner", "schwarz"}},
                                  Settings{{"Discretization/Method", "ldg"}},
                                  Settings{{"Equation/Convection", "[1, 2]"},
                                           {"Equation/Source", "pi^2 * cos(pi*x) - pi * sin(pi*x)"}}}) {
    const Cycle cycle = solve_with(floating + variant);
    EXPECT_NEAR(cycle.integral, 0, 1e-12);
    EXPECT_NEAR(cycle.probes[0], std::cos(0.2 * std::numbers::pi), 1e-8);
    EXPECT_LT(cycle.errors->l2, 1e-8);
  }
  EXPECT_TRUE(refuses(
      [&] {
        run_with(floating + Settings{{"Equation/Source", "1"}});
      },
      {"Neumann", "balance"}));
  EXPECT_TRUE(refuses(
      [&] {
        run_with(floating + Settings{{"Equation/Source", "1"}, {"Equation/Convection", "[1, 2]"}});
      },
      {"Neumann", "convection"}));
}

TEST(EquationParallel, IndefiniteAndConvectiveProblemsAreSolvedWithoutTuning) {
  const Settings smooth{{"Mesh/Refinements", "3"},
                        {"Discretization/Degree", "6"},
                        {"Equation/Exact solution", "sin(3*x) * cos(2*y)"}};
  for (const Settings& hard :
       {Settings{{"Equation/Reaction", "-60"}}, Settings{{"Equation/Reaction", "-2000"}},
        Settings{{"Equation/Convection", "[20, 10]"}}, Settings{{"Equation/Convection", "[1e5, 3e4]"}},
        Settings{{"Equation/Convection", "[1e5, 3e4]"}, {"Solver/Method", "gmres"}}})
    EXPECT_LT(solve_with(smooth + hard).errors->l2, 1e-9) << hard.begin()->second;
}

TEST(EquationParallel, TheSlitsLipsTakeTheirOwnSideOfTheExactSolution) {
  // Its values are x³ on the upper lip and −x³ on the lower, and it is a cubic on each cell.
  const Cycle cycle = solve_with({{"Mesh/Shape", "slit"},
                                  {"Mesh/Refinements", "1"},
                                  {"Discretization/Degree", "3"},
                                  {"Equation/Exact solution", "x > 0 ? (y > 0 ? x^3 : -x^3) : 0"}});
  EXPECT_LT(cycle.errors->l2, 1e-10);
}

TEST(EquationParallel, AnyUnitOfLengthAndStretchedCellsWork) {
  for (const auto& [corner, scales] :
       {std::pair("1000, 1", "s = x/1000; t = y"), std::pair("1e-9, 1e-9", "s = x*1e9; t = y*1e9"),
        std::pair("1e12, 1e12", "s = x/1e12; t = y/1e12")}) {
    const Cycle cycle = solve_with({{"Mesh/Upper corner", corner},
                                    {"Equation/Definitions", scales},
                                    {"Mesh/Refinements", "3"},
                                    {"Mesh/Refine where", "s < 0.7*t"},
                                    {"Discretization/Degree", "s < 1.9*t ? 6 : 2"},
                                    {"Equation/Exact solution", "s^2 + s*t - t^2"}});
    EXPECT_LT(*cycle.errors->h1_relative, 1e-8) << corner;
  }
}

TEST(EquationParallel, TheBallIsRoundToManyDigits) {
  EXPECT_NEAR(solve_with({{"Mesh/Shape", "ball"},
                          {"Mesh/Refinements", "1"},
                          {"Discretization/Degree", "10"},
                          {"Equation/Source", "1"}})
                  .integral,
              std::numbers::pi / 8, 1e-11);
  EXPECT_NEAR(solve_with({{"Mesh/Shape", "ball"},
                          {"Mesh/Dimension", "3"},
                          {"Discretization/Degree", "9"},
                          {"Equation/Source", "1"}})
                  .integral,
              4 * std::numbers::pi / 45, 1e-7);
}

TEST(EquationParallel, MistakesAreNamedOnEveryRank) {
  const auto is_refused = [](const Settings& settings, std::initializer_list<std::string_view> words) {
    std::ostringstream log;
    const Parameters parameters = parameters_of(Settings{{"Mesh/Refinements", "2"}} + settings);
    const testing::AssertionResult by_check = refuses([&] { check(parameters, log); }, words);
    return by_check ? refuses([&] { run_quietly(parameters); }, words) : by_check;
  };
  EXPECT_TRUE(is_refused({{"Equation/Source", "sin(x) + foo"}}, {"Equation/Source", "foo"}));
  EXPECT_TRUE(
      is_refused({{"Equation/Source", "sqrt(1.7 - x - y)"}}, {"Equation/Source", "not a number", "(0.9"}));
  EXPECT_TRUE(
      is_refused({{"Equation/Exact solution", "log(x - 0.1)"}}, {"Equation/Exact solution", "not a number"}));
  EXPECT_TRUE(
      is_refused({{"Equation/Diffusion", "1.8 - x - y"}}, {"Equation/Diffusion", "must be positive"}));
  EXPECT_TRUE(is_refused({{"Equation/Diffusion", "[[1, 2], [2, 1]]"}}, {"positive definite"}));
  EXPECT_TRUE(is_refused({{"Equation/Diffusion", "[[1, 0.5], [0, 1]]"}}, {"symmetric"}));
  EXPECT_TRUE(is_refused({{"Equation/Diffusion", "where(x < 0.5): 2"}}, {"names no value"}));
  EXPECT_TRUE(is_refused({{"Equation/Convection", "3"}}, {"vector of 2"}));
  EXPECT_TRUE(is_refused({{"Boundary/Dirichlet", "inlet: 1"}}, {"inlet", "left"}));
  EXPECT_TRUE(is_refused({{"Boundary/Dirichlet", "left: 1; 0: 2"}}, {"two values"}));
  EXPECT_TRUE(is_refused({{"Boundary/Dirichlet", "left: exact"}}, {"Exact solution"}));
  EXPECT_TRUE(is_refused({{"Boundary/Dirichlet", "right: 1"}, {"Boundary/Neumann", "where(y > 0.8): 1"}},
                         {"Boundary/Neumann", "Boundary/Dirichlet"}));
  EXPECT_TRUE(
      is_refused({{"Boundary/Dirichlet", "left: 1"}, {"Boundary/Periodic", "left, right"}}, {"periodic"}));
  EXPECT_TRUE(is_refused({{"Discretization/Degree", "2.5"}}, {"Degree", "integer"}));
  EXPECT_TRUE(is_refused({{"Discretization/Degree", "x > 0.8 ? 40 : 2"}}, {"Degree", "40"}));
  EXPECT_TRUE(
      is_refused({{"Discretization/Degree", "1"}, {"Discretization/Method", "baumann-oden"}}, {"degree 1"}));
  EXPECT_TRUE(is_refused({{"Output/Probes", "2, 2"}}, {"outside"}));
  EXPECT_TRUE(is_refused({{"Solver/Method", "cg"}, {"Discretization/Method", "nipg"}},
                         {"cg", "nipg is not symmetric"}));
  EXPECT_TRUE(is_refused({{"Solver/Method", "cg"}, {"Equation/Convection", "[1, 0]"}}, {"cg", "convection"}));
  EXPECT_TRUE(is_refused(direct + Settings{{"Solver/Operator", "matrix-free"}}, {"assembled"}));
  EXPECT_TRUE(is_refused({{"Solver/Preconditioner", "schwarz"}, {"Solver/Schwarz/Coarse degree", "3"}},
                         {"Coarse degree"}));
}

} // namespace
} // namespace ashlar::test
