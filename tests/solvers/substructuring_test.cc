#include "support/expect.h"
#include "support/random_problem.h"

namespace ashlar::test {
namespace {

const Settings substructured = tight + Settings{{"Solver/Method", "substructuring"}};

double condition_on_square(const std::string& interface, int subdomains, int degree,
                           const Settings& changes = {}) {
  return *solve_with(continuous + substructured +
                     Settings{{"Mesh/Refinements", "3"},
                              {"Discretization/Degree", std::to_string(degree)},
                              {"Equation/Source", "sin(40*x*x + 17*y) + (x + 3*y < 1.7)"},
                              {"Solver/Subdomains", std::to_string(subdomains)},
                              {"Solver/Substructuring/Interface", interface},
                              {"Partition/Load", "cells"}} +
                     changes)
              .condition;
}

TEST(SubstructuringParallel, HasTheConditionNumbersOfAnIndependentCode) {
  for (const auto& [degree, edge, diagonal, sixteen] :
       {std::tuple(2, 4.77, 4.77, 5.27), std::tuple(4, 9.40, 9.75, 10.02), std::tuple(6, 13.19, 14.56, 13.91),
        std::tuple(8, 16.37, 19.29, 17.25)}) {
    EXPECT_NEAR(condition_on_square("edge", 4, degree) / edge, 1, 0.01) << degree;
    EXPECT_NEAR(condition_on_square("diagonal", 4, degree) / diagonal, 1, 0.01) << degree;
    EXPECT_NEAR(condition_on_square("edge", 16, degree) / sixteen, 1, 0.01) << degree;
  }
}

TEST(SubstructuringParallel, BddcIsLevelInTheSubdomainsAndBlindToJumps) {
  for (const auto& [subdomains, refinements] : {std::pair(4, "2"), std::pair(16, "3"), std::pair(256, "5")})
    EXPECT_LT(condition_on_square("bddc", subdomains, 8, {{"Mesh/Refinements", refinements}}), 4)
        << subdomains;
  EXPECT_LE(
      condition_on_square("bddc", 16, 8, {{"Equation/Diffusion", "sin(4*pi*x) * sin(4*pi*y) > 0 ? 1e6 : 1"}}),
      condition_on_square("bddc", 16, 8));
}

TEST(SubstructuringParallel, BddcCopesWithRaggedSubdomains) {
  const Settings problem = l_shape + substructured +
                           Settings{{"Mesh/Refinements", "2"},
                                    {"Mesh/Local refinements", "3"},
                                    {"Mesh/Refine where", "x^2 + y^2 < 0.1"},
                                    {"Discretization/Degree", "x^2 + y^2 < 0.02 ? 2 : (x < 0 ? 5 : 8)"},
                                    {"Partition/Method", "rlbbo"}};
  for (const std::string subdomains : {"5", "12", "31"})
    for (const auto& [method, most] :
         {std::pair("continuous", 16), std::pair("sipg", 50), std::pair("br2", 50)})
      EXPECT_LT(
          solve_with(problem + Settings{{"Discretization/Method", method}, {"Solver/Subdomains", subdomains}})
              .condition,
          most)
          << method << ' ' << subdomains;
}

template <int dim>
void expect_the_direct_solution(const Settings& settings, unsigned seed) {
  const auto solve_by = [&](const Settings& solver) {
    RandomProblem<dim> random(
        Settings{{"Mesh/Subdivisions", dim == 3 ? "2" : "3"},
                 {"Equation/Exact solution", dim == 1 ? "sin(5*x)" : "sin(5*x + 3*y)"}} +
            settings + solver,
        Cells::distorted, seed, 1, dim == 3 ? 3 : 5);
    return solve_on(random.problem).errors->h1;
  };
  const double wanted = solve_by(direct + Settings{{"Solver/Operator", "assembled"}});
  EXPECT_NEAR(solve_by(substructured) / wanted, 1, 1e-8) << dim << "D, seed " << seed;
}

TEST(SubstructuringParallel, SolvesRandomProblemsOnAnySubdomains) {
  const std::array<Settings, 7> forms{
      {continuous,
       continuous + Settings{{"Solver/Substructuring/Interface", "edge"}},
       continuous +
           Settings{{"Solver/Substructuring/Interface", "diagonal"}, {"Boundary/Neumann", "rest: exact"}},
       {{"Discretization/Method", "sipg"}, {"Boundary/Neumann", "rest: exact"}},
       {{"Discretization/Method", "br2"}, {"Discretization/Basis", "legendre"}},
       {{"Discretization/Method", "ldg"}, {"Equation/Diffusion", "1 + x*x"}},
       {{"Discretization/Method", "brezzi"}, {"Equation/Reaction", "5"}}}};
  const std::array partitioners{"morton", "neighbor", "rlbbo"};
  const std::array counts{"5", "2", "1000", "11", "1"};
  for (unsigned seed = 0; seed < forms.size(); ++seed) {
    const Settings settings = forms[seed] + Settings{{"Partition/Method", partitioners[seed % 3]},
                                                     {"Solver/Subdomains", counts[seed % 5]}};
    expect_the_direct_solution<1>(settings, seed);
    expect_the_direct_solution<2>(settings, seed);
    expect_the_direct_solution<3>(settings, seed);
  }
}

TEST(SubstructuringParallel, WhatCannotWorkIsRefused) {
  for (const auto& [key, value, cause] :
       {std::tuple("Discretization/Method", "nipg", "symmetric"),
        std::tuple("Equation/Reaction", "-1", "negative"),
        std::tuple("Solver/Operator", "matrix-free", "assembled"),
        std::tuple("Solver/Substructuring/Interface", "edge", "continuous")}) {
    const Settings settings = substructured + Settings{{key, value}};
    EXPECT_TRUE(refuses([&] { run_with(settings); }, {cause}));
  }
}

TEST(CondensationParallel, TheDirectSolverGivesTheSameWithIt) {
  for (const std::string convection : {"0", "[3, x]"}) {
    const Settings problem = hp_box + direct + continuous +
                             Settings{{"Discretization/Degree", "x + y < 1.3 ? 4 : 6"},
                                      {"Equation/Convection", convection},
                                      {"Equation/Exact solution", "sin(9*x + y)"}};
    const Cycle condensed = solve_with(problem);
    const Cycle whole = solve_with(problem + Settings{{"Solver/Operator", "assembled"}});
    EXPECT_FALSE(condensed.matrix_nonzeros) << "no matrix is assembled";
    EXPECT_NEAR(condensed.errors->l2 / whole.errors->l2, 1, 1e-7) << convection;
  }
}

} // namespace
} // namespace ashlar::test
