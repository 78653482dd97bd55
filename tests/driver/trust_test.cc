// Status 0 means a right answer. Each case starts from the coarsest mesh, and its truth is a closed form or a
// series.

#include "support/answers.h"
#include "support/random_rod.h"

#include <numbers>

namespace ashlar::test {
namespace {

using std::numbers::pi;

const std::string bump = "exp(-((x - 0.42)/0.01)^2)";
const double bump_area = 0.01 * std::sqrt(pi);
const Settings lid{{"Boundary/Dirichlet", "top: 1; rest: 0"}};

TEST(NarrowData, InTheDiffusion) {
  EXPECT_TRUE(gives(wall + hp(1e-4) + Settings{{"Equation/Diffusion", "1/(1 + 100*" + bump + ")"}}, "right",
                    1 / (1 + 100 * bump_area), 1e-3));
  const Settings gap = wall + Settings{{"Equation/Diffusion", "0.40 < x && x < 0.44 ? 0.01 : 1"}};
  EXPECT_TRUE(gives(gap + line + hp(1e-2), "right", 1 / 4.96, 2e-3));
  const Settings film = wall + Settings{{"Equation/Diffusion", "abs(x - 0.3) < 5e-7 ? 1e-6 : 1"}};
  EXPECT_TRUE(gives(film + line + hp(3e-2), "right", 0.5, 2e-3));
}

TEST(NarrowData, InADiscThatCutsCells) {
  const Settings disc{{"Equation/Diffusion", "(x - 0.5)^2 + (y - 0.5)^2 < 0.01 ? 100 : 1"}};
  EXPECT_TRUE(gives(wall + disc + hp(1e-1), "right", 1.063544, 2.5e-2)); // Rayleigh's formula
}

TEST(NarrowData, InTheReactionAndTheConvection) {
  const Settings absorber{{"Equation/Reaction", "0.40 < x && x < 0.44 ? 1e4 : 0"}};
  EXPECT_TRUE(gives(wall + line + absorber + hp(1e-3), "left", -2.43898587, 2e-3));

  // u′ grows by the factor e² across the jet.
  const Settings jet{{"Equation/Convection", "[0.42 < x && x < 0.421 ? 2000 : 0]"}};
  const double growth = std::exp(2);
  EXPECT_TRUE(gives(wall + line + jet + hp(1e-3), "right",
                    growth / (0.42 + (growth - 1) / 2000 + 0.579 * growth), 3e-3));
}

TEST(NarrowData, InTheSource) {
  EXPECT_TRUE(gives(hp(3e-2) + Settings{{"Equation/Source", "abs(x - 0.3) < 1e-3 ? 500 : 0"},
                                        {"Boundary/Dirichlet", "left, right: 0"}},
                    "left", 0.7, 5e-2));
}

TEST(NarrowData, OnTheBoundary) {
  const std::string heater = "top: abs(x - 0.42) < 0.02 ? 25 : 0";
  EXPECT_TRUE(gives(hp(1e-4) + Settings{{"Boundary/Dirichlet", "bottom: 0"}, {"Boundary/Neumann", heater}},
                    "bottom", 1, 1e-3));
  EXPECT_TRUE(
      gives(hp(1e-4) + Settings{{"Boundary/Neumann", heater + "; bottom: -1; rest: 0"}}, "top", -1, 1e-3));
  EXPECT_TRUE(gives(hp(1e-4) + Settings{{"Boundary/Dirichlet", "bottom: 0; top: 1 + 100*" + bump}}, "bottom",
                    1 + 100 * bump_area, 1e-3));
}

TEST(NarrowData, InAGoalsWeight) {
  const Settings slope{{"Boundary/Dirichlet", "left: 0; right: 1"}};
  const std::string square = "(x - 0.42)^2 + (y - 0.42)^2";
  EXPECT_TRUE(gives(slope + aim("integral", "Weight", "exp(-(" + square + ")/0.03^2)/(pi*0.03^2)", 1e-6),
                    "goal", 0.42, 1e-5));
  EXPECT_TRUE(gives(slope + aim("integral", "Weight", square + " < 0.03^2 ? 1/(pi*0.03^2) : 0", 1e-4), "goal",
                    0.42, 3e-4 / 0.42));
}

TEST(NarrowDataParallel, AreSeenAlikeOnAnyNumberOfRanks) {
  const Settings rough = hp(3e-2) + Settings{{"Equation/Diffusion", "abs(x - 0.7) < 0.01 ? 0.1 : 1"},
                                             {"Equation/Source", "100*" + bump},
                                             {"Boundary/Dirichlet", "where(y < 1e-9 && x < 0.3): 0"},
                                             {"Boundary/Neumann", "top: abs(x - 0.82) < 0.02 ? 25 : 0"},
                                             {"Partition/Method", "rlbbo"}};
  for (const Settings& method : both_methods) {
    const Results shared = run_with(method + rough);
    const Cycle alone = solve_with(method + rough, MPI_COMM_SELF);
    EXPECT_TRUE(is_right(shared, "bottom", 1 + 100 * bump_area, 1e-3));
    EXPECT_EQ(shared.cycles.back().dofs, alone.dofs);
    EXPECT_NEAR(shared.cycles.back().estimate, alone.estimate, 1e-5 * alone.estimate);
  }
}

TEST(NarrowData, APoleAwayFromTheOriginIsNone) {
  // The source derived from this is zero, but its terms have poles, and so have their enclosures.
  const Results results =
      run_with(hp(1e-5) + Settings{{"Mesh/Lower corner", "3, 3"},
                                   {"Mesh/Upper corner", "4, 4"},
                                   {"Equation/Exact solution",
                                    "((x - 3)^2 + (y - 3)^2)^0.25 * sin(atan2(y - 3, x - 3)/2)"}});
  EXPECT_EQ(results.status, Status::converged);
  for (const Cycle& cycle : results.cycles)
    EXPECT_LT(cycle.estimate, 3 * cycle.errors->energy);
}

TEST(WhereClauses, HoldPointByPoint) {
  const Settings motz{{"Mesh/Lower corner", "-1, 0"},
                      {"Boundary/Dirichlet", "where(y < 1e-9 && x < 0): 0; right: 500"},
                      {"Output/Probes", "0.25, 0.25"}};
  EXPECT_TRUE(gives(motz + hp(1e-4), "probe", 227.12023, 1e-3));
  EXPECT_TRUE(gives(wall + line + hp(1e-3) + Settings{{"Equation/Diffusion", "where(x < 0.37): 1; rest: 10"}},
                    "right", 1 / 0.433, 2e-3));
}

TEST(Stability, EscapeAgainstADrift) {
  const Settings double_well =
      line + Settings{{"Mesh/Lower corner", "-2"},       {"Mesh/Upper corner", "1"},
                      {"Equation/Diffusion", "0.1"},     {"Equation/Convection", "[4*x*(x^2 - 1)]"},
                      {"Equation/Source", "1"},          {"Output/Probes", "-1"},
                      {"Boundary/Dirichlet", "right: 0"}};
  constexpr double escape_time = 25527.0914; // the closed double integral
  EXPECT_TRUE(gives(double_well + hp(1e-3), "probe", escape_time, 1e-2));
  EXPECT_TRUE(gives(double_well + aim("point", "Point", "-1", 10), "goal", escape_time, 1e-3));
}

TEST(Stability, NearAndAtAResonance) {
  const Settings drum{{"Equation/Source", "1"}, {"Output/Probes", "0.5, 0.5"}};
  EXPECT_TRUE(gives(drum + hp(1e-2) + Settings{{"Equation/Reaction", "-19.739"}}, "probe", 7763.983, 3e-2));
  for (const Settings& method : both_methods)
    try { // round-off decides whether the solver or the confirmation notices first
      const Results results =
          run_with(method + drum + hp(1e-4, 20000) + Settings{{"Equation/Reaction", "-2*pi^2"}});
      EXPECT_EQ(results.status, Status::limit);
      EXPECT_TRUE(mentions(results.reason, {"close to resonance"}));
    } catch (const ComputationError& failure) {
      EXPECT_TRUE(mentions(failure.what(), {"close to resonance"}));
    }
}

TEST(Stability, ANegativeRobinCoefficient) {
  for (const std::string refinements : {"3", "6"}) // solved directly, and by GMRES
    EXPECT_TRUE(gives({{"Mesh/Refinements", refinements},
                       {"Boundary/Robin", "right: [-5, exact]"},
                       {"Equation/Exact solution", "sin(x)*exp(y)"},
                       {"Output/Probes", "0.7, 0.4"}},
                      "probe", std::sin(0.7) * std::exp(0.4), 1e-4));
}

TEST(Stability, ACheckerboard) {
  const auto board = [](const std::string& contrast) {
    return wall + Settings{{"Mesh/Subdivisions", "2"},
                           {"Equation/Diffusion", "(x - 0.5)*(y - 0.5) > 0 ? " + contrast + " : 1"}};
  };
  // By Keller's duality the flux is the root of the contrast.
  EXPECT_TRUE(gives(board("9") + aim("flux", "Boundary", "right", 1e-3), "goal", 3, 1e-3));
  EXPECT_TRUE(declines(board("1000") + hp(0.15), {"(0.5, 0.5)", "touch only at a point"}));
}

TEST(HiddenLayers, AreNotLeftToWeakConditions) {
  const Settings layer =
      line + Settings{{"Equation/Diffusion", "1e-8"}, {"Equation/Reaction", "1"}, {"Equation/Source", "1"}};
  EXPECT_TRUE(gives(layer + hp(1e-3), "left", 1e-4, 5e-2));
  EXPECT_TRUE(gives(layer + aim("flux", "Boundary", "left", 1e-7), "goal", 1e-4, 3e-3));
  const Cycle first =
      solve_with(layer + Settings{{"Equation/Exact solution", "1 - exp(-x/1e-4) - exp((x - 1)/1e-4)"}});
  EXPECT_NEAR(first.errors->h1_relative.value(), 1, 0.1);
}

TEST(HiddenLayers, NorAreThoseOfAStiffAxis) {
  // u is y (1 − y) / 2 but for a layer at either end. Each sine of that sends ε^½ kπ times its size into the
  // end.
  const Settings fibres{{"Equation/Diffusion", "[[1e-4, 0], [0, 1]]"}, {"Equation/Source", "1"}};
  constexpr double sum_of_odd_cubes = 1.0517997903; // 7 ζ(3) / 8
  const double flux = 1e-2 * 8 * sum_of_odd_cubes / (pi * pi * pi);
  EXPECT_TRUE(is_right(run_with(fibres + hp(1e-2)), "left", flux, 5e-2));
  // One cell misses both layers, which hold 8% of the norm.
  EXPECT_GT(solve_with(fibres).relative_estimate, 0.05);
  // A continuous function has a layer as wide as its cells allow, and the flux tells how wide that is.
  const Settings thinner{{"Equation/Diffusion", "[[1e-6, 0], [0, 1]]"}};
  EXPECT_TRUE(is_right(run_with(fibres + thinner + continuous + hp(3e-3)), "left", flux / 10, 0.2));
}

TEST(JumpingDirichletData, LeaveSomeGoalsFiniteAndOthersNot) {
  EXPECT_TRUE(gives(lid + aim("flux", "Boundary", "bottom", 1e-6), "goal", std::log(2) / pi, 2e-5));
  EXPECT_TRUE(gives(lid + aim("point", "Point", "0.2, 0.9", 1e-6), "goal", 0.68226239, 5e-6));
  EXPECT_TRUE(declines(lid + aim("flux", "Boundary", "top", 1e-2), {"flux is infinite", ", 1)"}));
  EXPECT_TRUE(declines(lid + hp(1e-2, 5000), {"energy is infinite"}));
}

TEST(Offsets, DoNotLoosenTheTolerance) {
  const auto tissue = [](const std::string& blood, const std::string& skin) {
    return hp(1e-4) + Settings{{"Mesh/Upper corner", "0.1, 0.1"},
                               {"Equation/Diffusion", "0.5"},
                               {"Equation/Reaction", "2000"},
                               {"Equation/Source", "2000*" + blood},
                               {"Boundary/Dirichlet", "left: " + skin}};
  };
  EXPECT_TRUE(gives(tissue("310.15", "310.05"), "left", 0.31622574, 2e-3));
  const Cycle kelvin = solve_with(tissue("310.15", "310.05"));
  const Cycle relative = solve_with(tissue("0", "-0.1"));
  EXPECT_EQ(kelvin.dofs, relative.dofs);
  EXPECT_NEAR(kelvin.relative_estimate, relative.relative_estimate, 1e-2 * relative.relative_estimate);
}

TEST(RoundOff, OfAHugeContrastIsReported) {
  const auto plate = [](const std::string& contrast) {
    return wall + hp(1e-5) +
           Settings{{"Mesh/Subdivisions", "3"},
                    {"Mesh/Refinements", "2"},
                    {"Equation/Diffusion", "abs(x - 0.5) < 1/6 ? " + contrast + " : 1"}};
  };
  EXPECT_TRUE(gives(plate("1e6"), "right", 1.5 / (1 + 0.5e-6), 1e-4));
  EXPECT_TRUE(declines(plate("1e12"), {"Round-off leaves the fluxes"}));
}

TEST(RoundOff, DoesNotReachALargeRobinCoefficient) {
  const Settings insulated{{"Boundary/Neumann", "rest: 0"}, {"Output/Probes", "0.5, 0.5"}};
  EXPECT_TRUE(gives(insulated + Settings{{"Mesh/Refinements", "3"},
                                         {"Discretization/Degree", "4"},
                                         {"Equation/Convection", "[2, 0]"},
                                         {"Boundary/Robin", "left: [1e10, 3e12]; right: [1e10, 2.9e12]"}},
                    "probe", 300 - 10 / (std::numbers::e + 1), 1e-6));
  for (const std::string left : {"[1e8, 3e10]", "[1e12, 3e14]", "[1e30, 3e32]"})
    EXPECT_TRUE(
        gives(insulated + hp(1e-3, 5000) + Settings{{"Boundary/Robin", "right: [10, 2900]; left: " + left}},
              "left", -100. / 11, 1e-3))
        << left;
}

TEST(RoundOff, NorDoesTheSolversErrorReachAFlux) {
  EXPECT_TRUE(gives(hp(1e-4) + Settings{{"Mesh/Upper corner", "4, 1"},
                                        {"Mesh/Subdivisions", "4, 1"},
                                        {"Equation/Diffusion", "1/x"},
                                        {"Equation/Source", "1 < x && x < 2 ? 1 : 0"},
                                        {"Boundary/Dirichlet", "left: 0"}},
                    "left", 1, 1e-4));
  EXPECT_TRUE(declines(hp(1e-4) + Settings{{"Mesh/Refinements", "4"},
                                           {"Equation/Source", "1"},
                                           {"Solver/Preconditioner", "jacobi"},
                                           {"Solver/Tolerance", "1e-1"}},
                       {"Solver/Tolerance", "auto"}));
}

TEST(SeparateBodiesParallel, EachHasItsOwnConstant) {
  const Scratch scratch;
  const Settings bodies{{"Mesh/File", scratch.write("bodies.ucd", R"(8 5 0 0 0
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
5 2 0 0
6 3 0 0
7 3 1 0
8 2 1 0
1 0 quad 1 2 3 4
2 0 quad 5 6 7 8
3 11 line 4 1
4 21 line 8 5
5 22 line 6 7
)")},
                        {"Mesh/Refinements", "2"},
                        {"Boundary/Dirichlet", "11: 20"},
                        {"Output/Probes", "2.25, 0.5"}};
  EXPECT_TRUE(gives(bodies + Settings{{"Boundary/Neumann", "21: 1; 22: -1"}}, "probe", 0.25, 1e-7));
  for (const Settings& method : both_methods) {
    const Settings heated = method + bodies + Settings{{"Equation/Source", "1"}};
    EXPECT_TRUE(refuses([&] { run_with(heated); }, {"the body around (2.5, 0.5)"}));
  }
}

TEST(FlatCells, DoNotStallAThinFin) {
  for (const auto& [thickness, flux] : {std::pair("1e-2", -437.07228), std::pair("1e-4", -44.721322)})
    EXPECT_TRUE(gives(hp(1e-4) + Settings{{"Mesh/Upper corner", std::string("1, ") + thickness},
                                          {"Equation/Diffusion", "200"},
                                          {"Boundary/Dirichlet", "left: 400"},
                                          {"Boundary/Robin", "top: [10, 3000]"}},
                      "left", flux, 1e-3))
        << thickness;
}

TEST(RandomRods, StatusZeroMeansWithinThreeTimesTheTolerance) {
  constexpr unsigned count = 60;
  unsigned converged = 0;
  for (unsigned seed = 0; seed < count; ++seed) {
    const RandomRod rod(seed);
    const Results results = run_with(hp(rod.tolerance()) + rod.settings());
    if (!has_status_0(results))
      continue;
    ++converged;
    EXPECT_LE(rod.error_of(results.cycles.back()), 3 * rod.tolerance()) << "benchmark-trust 1 " << seed;
  }
  EXPECT_GE(converged, count - 3); // declining is honest, but must stay rare
}

} // namespace
} // namespace ashlar::test
