#include "support/expect.h"
#include "support/runs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ashlar::test {
namespace {

Settings goal(const std::string& quantity, const std::string& key, const std::string& value) {
  return {{"Adaptation/Strategy", "hp"},
          {"Adaptation/Goal/Quantity", quantity},
          {"Adaptation/Goal/" + key, value}};
}

/// The median of the estimate over the true error.
double effectivity_of(const Results& results) {
  std::vector<double> ratios;
  ratios.reserve(results.cycles.size());
  for (const Cycle& cycle : results.cycles)
    ratios.push_back(cycle.goal->estimate / cycle.goal->error.value());
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

TEST(GoalParallel, EachQuantityReachesItsToleranceWithATrueEstimate) {
  const Settings problem{{"Equation/Exact solution", "exp(3*x) * sin(5*y)"},
                         {"Adaptation/Goal/Tolerance", "1e-8"},
                         {"Boundary/Robin", "top: [2, exact]"}};
  const double along_x = (std::exp(3.) - 1) / 3;
  const double along_y = (1 - std::cos(5.)) / 5;
  const auto known = [](double value) {
    return Settings{{"Adaptation/Goal/Exact value", fmt::format("{}", value)}};
  };
  for (const Settings& quantity :
       {goal("point", "Point", "0.3, 0.4"), goal("integral", "Weight", "exp(-3*x)") + known(along_y),
        goal("flux", "Boundary", "left") + known(3 * along_y),
        goal("flux", "Boundary", "3") + known(-5 * std::cos(5.) * along_x)})
    for (const std::string method : {"sipg", "ldg", "continuous"})
      for (const std::string convection : {"none", "[2, -1]"}) {
        const Results results =
            run_with(problem + quantity +
                     Settings{{"Discretization/Method", method}, {"Equation/Convection", convection}});
        const std::string name =
            fmt::format("{} {} {}", quantity.at("Adaptation/Goal/Quantity"), method, convection);
        EXPECT_EQ(results.status, Status::converged) << name;
        EXPECT_LT(std::abs(*results.cycles.back().goal->error), 1.5e-8) << name;
        EXPECT_NEAR(effectivity_of(results), 1, 0.1) << name;
      }
}

TEST(GoalParallel, NeedsFewerDoFsThanAdaptingInEnergy) {
  const Settings wave{{"Equation/Exact solution", "atan(20*(sqrt((x + 0.05)^2 + (y + 0.05)^2) - 0.7))"},
                      {"Output/Probes", "0.3, 0.4"}};
  const Cycle aimed =
      solve_with(wave + goal("point", "Point", "0.3, 0.4") + Settings{{"Adaptation/Goal/Tolerance", "1e-8"}});
  EXPECT_LT(std::abs(*aimed.goal->error), 1e-8);
  EXPECT_NEAR(aimed.goal->value, aimed.probes[0], 1e-13);
  const Cycle plain = solve_with(
      wave + Settings{{"Adaptation/Strategy", "hp"}, {"Adaptation/Max DoFs", std::to_string(aimed.dofs)}});
  EXPECT_GT(std::abs(plain.probes[0] - aimed.probes[0]), 2e-8);
}

/// The dual solution is smooth, so nearly all of the error comes from the load's quadrature.
TEST(GoalParallel, SeesASourceThatTheQuadratureMisses) {
  const Cycle last =
      solve_with(goal("integral", "Weight", "1") +
                 Settings{{"Equation/Exact solution", "exp(-1000 * ((x - 0.5)^2 + (y - 0.5)^2))"},
                          {"Adaptation/Goal/Tolerance", "1e-9"}});
  EXPECT_NEAR(last.goal->value, std::numbers::pi / 1000, 1e-9);
  EXPECT_LT(last.dofs, 2500);
}

TEST(GoalParallel, FindsThePublishedIntegralOfTheLShape) {
  const Results results =
      run_with(goal("integral", "Weight", "1") + Settings{{"Mesh/Shape", "l-shape"},
                                                          {"Equation/Source", "1"},
                                                          {"Adaptation/Goal/Exact value", "0.21407580"},
                                                          {"Adaptation/Goal/Tolerance", "1e-7"}});
  EXPECT_NEAR(results.cycles.back().goal->value, 0.21407580, 1.3e-7);
  EXPECT_NEAR(effectivity_of(results), 1, 0.25);
}

TEST(GoalParallel, MistakesAreNamed) {
  EXPECT_TRUE(refuses([] { run_with(goal("point", "Point", "2, 2")); }, {"Goal/Point", "outside"}));
  EXPECT_TRUE(refuses([] { run_with(goal("point", "Point", "0.5")); }, {"Goal/Point", "2 coordinates"}));
  EXPECT_TRUE(
      refuses([] { run_with(goal("flux", "Boundary", "inlet")); }, {"Goal/Boundary", "inlet", "left"}));
  EXPECT_TRUE(refuses([] { run_with(goal("integral", "Weight", "1 +")); }, {"Goal/Weight"}));
  EXPECT_TRUE(refuses([] { run_with(goal("none", "Tolerance", "1e-3")); }, {"Goal/Quantity"}));
  EXPECT_TRUE(refuses(
      [] {
        run_with(goal("integral", "Weight", "1") + Settings{{"Adaptation/Max degree", "15"}});
      },
      {"at most 14"}));
  const Results cut = run_with(goal("integral", "Tolerance", "1e-12") +
                               Settings{{"Equation/Source", "1"}, {"Adaptation/Max cycles", "2"}});
  EXPECT_EQ(cut.status, Status::limit);
}

} // namespace
} // namespace ashlar::test
