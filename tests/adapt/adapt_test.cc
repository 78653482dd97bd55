#include "adapt/decision.h"
#include "adapt/marking.h"
#include "base/collective.h"
#include "basis/family.h"
#include "space/projection.h"
#include "support/expect.h"
#include "support/runs.h"

#include <random>

namespace ashlar::test {
namespace {

const Settings hp{{"Adaptation/Strategy", "hp"}};

std::vector<std::uint64_t> dofs_of(const Results& results) {
  std::vector<std::uint64_t> dofs;
  dofs.reserve(results.cycles.size());
  for (const Cycle& cycle : results.cycles)
    dofs.push_back(cycle.dofs);
  return dofs;
}

TEST(MarkingParallel, MarksTheLargestUntilTheyHoldTheFractionAndKeepsTiesTogether) {
  const int ranks = size_of(MPI_COMM_WORLD);
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    std::vector<double> all;
    for (int k = 0; k < 40; ++k)
      all.insert(all.end(), 3, std::exp(std::uniform_real_distribution<>(-9, 0)(random)));
    for (double& indicator : all)
      indicator *= 1 + std::uniform_real_distribution<>(-1e-9, 1e-9)(random);
    const std::vector<bool> marked = mark_bulk(all, 0.6, MPI_COMM_SELF);

    double share = 0;
    double least_marked = 1;
    for (std::size_t k = 0; k < all.size(); ++k) {
      EXPECT_EQ(marked[k], marked[k / 3 * 3]);
      share += marked[k] ? all[k] / std::reduce(all.begin(), all.end()) : 0;
      least_marked = std::min(least_marked, marked[k] ? all[k] : 1);
    }
    EXPECT_GE(share, 0.599);
    EXPECT_LT(share, 0.9);
    for (std::size_t k = 0; k < all.size(); ++k)
      EXPECT_EQ(marked[k], all[k] >= least_marked);

    const std::size_t count = all.size() / ranks;
    const std::size_t first = count * rank_in(MPI_COMM_WORLD);
    EXPECT_EQ(mark_bulk(std::span(all).subspan(first, count), 0.6, MPI_COMM_WORLD),
              std::vector(marked.begin() + first, marked.begin() + first + count));
  }
}

TEST(Decision, TheDecayIsThatOfTheNearestSingularity) {
  const auto decay_of = [](const auto& function) {
    const Basis& basis = Basis::get(default_family, 9);
    std::vector<double> values;
    for (const double x : Rule::gauss(10).points)
      values.push_back(function(x));
    std::vector<double> coefficients(10);
    interpolate_cell(1, values, basis, coefficients.data());
    return legendre_decay(1, basis, coefficients.data());
  };
  // A pole one cell away lies on the Bernstein ellipse 3 + √8.
  EXPECT_NEAR(decay_of([](double x) { return 1 / (1 + x); }), 1 / (3 + std::sqrt(8.)), 0.01);
  // At a singular end the coefficients fall like k^−2.8, by 0.7 a degree, and the last ones alias to less.
  EXPECT_NEAR(decay_of([](double x) { return std::pow(x, 2. / 3); }), 0.55, 0.15);
}

TEST(AdaptationParallel, TheSingularErrorIsIntegratedAccurately) {
  for (const std::string degree : {"1", "2", "9"}) {
    const Errors errors = *solve_with(l_shape + Settings{{"Discretization/Degree", degree}}).errors;
    EXPECT_NEAR(errors.h1 / *errors.h1_relative, 1.35507441, 1e-6) << degree;
  }
}

TEST(AdaptationParallel, TheEstimateIsCloseToTheErrorAtEveryDegree) {
  for (const Settings& problem : std::vector<Settings>{
           {{"Equation/Exact solution", "sin(9*x) * cos(7*y + x)"}, {"Mesh/Refinements", "2"}},
           {{"Equation/Exact solution", "sin(9*x) * cos(7*y + x)"},
            {"Mesh/Refinements", "2"},
            {"Equation/Reaction", "1e4"},
            {"Boundary/Neumann", "top: exact"}},
           {{"Equation/Exact solution", "sin(3*x + y)"},
            {"Mesh/Shape", "ball"},
            {"Mesh/Refinements", "1"},
            {"Equation/Diffusion", "2 + x"}},
           l_shape})
    for (const std::string degree : {"1", "2", "4", "8"}) {
      const Cycle cycle = solve_with(problem + Settings{{"Discretization/Degree", degree}});
      EXPECT_GT(cycle.estimate / cycle.errors->energy, 0.8)
          << problem.at("Equation/Exact solution") << " at degree " << degree;
      EXPECT_LT(cycle.estimate / cycle.errors->energy, 2)
          << problem.at("Equation/Exact solution") << " at degree " << degree;
    }
}

TEST(AdaptationParallel, MakesTheSameMeshesOnAnyRanksAndPartition) {
  const Settings problem =
      l_shape + hp + Settings{{"Adaptation/Max cycles", "12"}, {"Mesh/Refinements", "1"}};
  const Results alone = run_with(problem, MPI_COMM_SELF);
  EXPECT_EQ(alone.status, Status::finished);
  for (const auto& [method, load] :
       {std::pair("morton", "cost"), std::pair("rlbbo", "error"), std::pair("metis", "dofs"),
        std::pair("hilbert", "conditioning"), std::pair("zoltan-rcb", "cells")}) {
    const Results together =
        run_with(problem + Settings{{"Partition/Method", method}, {"Partition/Load", load}});
    EXPECT_EQ(dofs_of(together), dofs_of(alone)) << method;
    EXPECT_NEAR(together.cycles.back().errors->h1 / alone.cycles.back().errors->h1, 1, 1e-6) << method;
  }
}

TEST(AdaptationParallel, TheLastSolutionIsTheFirstGuess) {
  const Results results =
      run_with(l_shape + hp + Settings{{"Adaptation/Max cycles", "22"}, {"Solver/Tolerance", "1e-9"}});
  EXPECT_LT(results.cycles.back().iterations, results.cycles[4].iterations);
}

TEST(AdaptationParallel, FindsTheKnownIntegralWithoutAnExactSolution) {
  const Results results = run_with(
      hp + Settings{{"Mesh/Shape", "l-shape"}, {"Equation/Source", "1"}, {"Adaptation/Tolerance", "1e-5"}});
  EXPECT_EQ(results.status, Status::converged);
  EXPECT_NEAR(results.cycles.back().integral, 0.21407580, 1e-8);
}

TEST(AdaptationParallel, WorksIn1D) {
  for (const std::string partition : {"morton", "metis"}) {
    const Cycle last = solve_with(hp + Settings{{"Mesh/Dimension", "1"},
                                                {"Equation/Exact solution", "atan(200*(x - 0.3))"},
                                                {"Adaptation/Tolerance", "1e-8"},
                                                {"Partition/Method", partition}});
    EXPECT_LT(*last.errors->h1_relative, 2e-8);
    EXPECT_LT(last.dofs, 400);
  }
}

TEST(AdaptationParallel, EachStrategyChangesWhatItSays) {
  const auto after = [](const std::string& strategy) {
    const Cycle last = solve_with(l_shape + Settings{{"Adaptation/Strategy", strategy},
                                                     {"Adaptation/Max cycles", "3"},
                                                     {"Mesh/Refinements", "1"}});
    return std::tuple(last.cells, last.degree_min, last.degree_max);
  };
  EXPECT_EQ(after("none"), std::tuple(12, 2, 2));
  EXPECT_EQ(after("uniform-h"), std::tuple(192, 2, 2));
  EXPECT_EQ(after("uniform-p"), std::tuple(12, 4, 4));
  EXPECT_EQ(after("p"), std::tuple(12, 2, 4));
  const auto [cells, lowest, highest] = after("h");
  EXPECT_TRUE(cells > 12 && cells < 48 && highest == 2);
}

TEST(AdaptationParallel, LimitsEndTheRunAndAreNamed) {
  const auto ends_by = [](const Settings& limit, std::string_view words) {
    const Results results = run_with(l_shape + hp + Settings{{"Adaptation/Tolerance", "1e-9"}} + limit);
    EXPECT_EQ(results.status, Status::limit) << words;
    EXPECT_TRUE(mentions(results.reason, {words}));
    return results.cycles.back();
  };
  ends_by({{"Adaptation/Max cycles", "3"}}, "Max cycles");
  EXPECT_LE(ends_by({{"Adaptation/Max DoFs", "500"}}, "Max DoFs").dofs, 500);
  EXPECT_EQ(ends_by({{"Adaptation/Strategy", "p"}, {"Adaptation/Max degree", "12"}}, "Max degree").degree_max,
            12);
  ends_by({{"Equation/Exact solution", "exp(x) * sin(y)"}, {"Adaptation/Tolerance", "1e-17"}}, "round-off");
  const Cycle deepest = ends_by({{"Equation/Exact solution", "r^0.1 * sin(0.1*t)"},
                                 {"Adaptation/Strategy", "h"},
                                 {"Adaptation/Max degree", "4"}},
                                "deepest level, 29");
  EXPECT_EQ(deepest.degree_max, 4) << "the degree rises where no cell can be split";
}

} // namespace
} // namespace ashlar::test
