#include "support/runs.h"

#include <gtest/gtest.h>

#include <set>

namespace ashlar::test {
namespace {

Results run_shipped(const std::string& name, const Settings& changes = {}) {
  return run_quietly(parameters_of(changes, Parameters::read(project_root() / "prm" / name)));
}

TEST(Shipped, EveryFileHasATestHere) {
  std::set<std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(project_root() / "prm"))
    if (entry.path().extension() == ".prm" && entry.path().parent_path().filename() != "nist")
      files.insert(entry.path().stem());
  EXPECT_EQ(files, (std::set<std::string>{"lshape",     "bracket",    "cube",
                                          "cooling",    "line",       "graded",
                                          "c",          "c-schwarz",  "c-schwarz-multigrid",
                                          "a3",         "a3-schwarz", "a3-schwarz-multigrid",
                                          "sines-1d",   "sines-2d",   "sines-3d",
                                          "polynomial", "degrees",    "degrees-jacobi",
                                          "adaptive",   "goal",       "flange"}));
}

TEST(ShippedParallel, TheCornerProblemsReachTheirTolerance) {
  for (const auto& [name, most_dofs] : {std::pair("lshape.prm", 6500), std::pair("bracket.prm", 13500)}) {
    const Results results = run_shipped(name);
    EXPECT_EQ(results.status, Status::converged) << name;
    EXPECT_LT(*results.cycles.back().errors->h1_relative, 1e-5) << name;
    EXPECT_LT(results.cycles.back().dofs, most_dofs) << name;
    EXPECT_TRUE(results.cycles.back().matrix_free) << name;
    // The solution's conjugate falls by 2 along the notch.
    EXPECT_NEAR(std::abs(results.cycles.back().fluxes[0].second), 2, 1e-6) << name;
  }
}

TEST(Shipped, TheGoalIsMet) {
  const Results results = run_shipped("goal.prm");
  EXPECT_EQ(results.status, Status::converged);
  const double exact = std::cbrt(0.45) * std::sin(2. / 3 * std::atan2(0.3, -0.6));
  EXPECT_NEAR(results.cycles.back().goal->value, exact, 1e-9);
}

/// Each with an exact solution comes to a tolerance that is quickly met, and its estimate is true there.
TEST(Shipped, TheStandardProblemsConverge) {
  const std::map<std::string, double> harder{{"05-battery", 0.03},
                                             {"07-boundary-line", 0.5},
                                             {"09-wave-steep", 0.1},
                                             {"11-kellogg", 0.2},
                                             {"12-multiple", 0.03}};
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(project_root() / "prm/nist")) {
    const std::string name = entry.path().stem();
    const double tolerance = harder.contains(name) ? harder.at(name) : 1e-3;
    const Results results =
        run_shipped("nist/" + name + ".prm", {{"Adaptation/Tolerance", std::to_string(tolerance)}});
    const Cycle& last = results.cycles.back();
    EXPECT_EQ(results.status, Status::converged) << name;
    if (name == "05-battery") {
      double leaving = 0;
      for (const auto& [boundary, flux] : last.fluxes)
        leaving += flux;
      EXPECT_NEAR(leaving, 119.56, 1e-6);
    } else {
      EXPECT_GT(last.estimate / last.errors->energy, 0.7) << name;
      EXPECT_LT(last.estimate / last.errors->energy, 3) << name;
    }
    ++count;
  }
  EXPECT_EQ(count, 15);
}

TEST(ShippedParallel, TheCubeConvergesAtOrderFive) {
  const double coarse = run_shipped("cube.prm", {{"Mesh/Refinements", "2"}}).cycles[0].errors->l2;
  const Cycle fine = run_shipped("cube.prm", {{"Mesh/Refinements", "3"}}).cycles[0];
  EXPECT_NEAR(std::log2(coarse / fine.errors->l2), 5, 0.15);
  EXPECT_LE(fine.iterations, 15);
}

TEST(ShippedParallel, CoolingIsTheSameByAnotherMethodAndConservesHeat) {
  const Results results = run_shipped("cooling.prm");
  EXPECT_EQ(results.status, Status::converged);
  const Cycle other =
      run_shipped("cooling.prm", direct + Settings{{"Discretization/Method", "sipg"}}).cycles.back();
  EXPECT_NEAR(results.cycles.back().probes[0] / other.probes[0], 1, 1e-4);

  const auto leaving = [](const std::string& source) {
    const Cycle still =
        run_shipped("cooling.prm", {{"Equation/Convection", "none"}, {"Equation/Source", source}})
            .cycles.back();
    return still.fluxes[0].second + still.fluxes[1].second + 0.1 * still.integral;
  };
  EXPECT_NEAR(leaving("steel: 10") + leaving("copper: 10"), 30, 1e-6);
}

TEST(ShippedParallel, TheGradedMeshHasItsCornerError) {
  // The corner cells have degree 2 and width 2⁻⁷, and the error falls like h^(2/3) from the coarsest mesh's.
  const double coarsest = solve_with(l_shape + Settings{{"Mesh/Refinements", "3"}}).errors->h1;
  EXPECT_NEAR(run_shipped("graded.prm").cycles[0].errors->h1 / coarsest, std::pow(2., -4 * 2. / 3), 0.005);
}

TEST(Shipped, TheFlangeHoldsItsQuadratic) {
  const Results results =
      run_shipped("flange.prm", {{"Discretization/Degree", "2"}, {"Solver/Tolerance", "1e-8"}});
  EXPECT_EQ(results.cycles[0].cells, 4 * 4173);
  EXPECT_LT(*results.cycles[0].errors->h1_relative, 1e-5);
}

TEST(ShippedParallel, TheThesissSolversAgree) {
  for (const auto& [name, most_error] : {std::pair<std::string, double>("thesis/c", 1e-8),
                                         std::pair<std::string, double>("thesis/a3", 1e-3)}) {
    const Cycle plain = run_shipped(name + ".prm").cycles[0];
    const Cycle schwarz = run_shipped(name + "-schwarz.prm").cycles[0];
    const Cycle cycled = run_shipped(name + "-schwarz-multigrid.prm").cycles[0];
    EXPECT_LT(plain.errors->l2, most_error);
    EXPECT_NEAR(schwarz.errors->l2 / plain.errors->l2, 1, 1e-2);
    EXPECT_NEAR(cycled.errors->l2 / plain.errors->l2, 1, 1e-2);
    EXPECT_LT(*schwarz.condition, *plain.condition / 3);
    EXPECT_LT(*cycled.condition, 1.3 * *schwarz.condition);
  }
}

TEST(ShippedParallel, TheHiFlowExamplesHaveTheirOrders) {
  for (const std::string name : {"sines-1d", "sines-2d", "sines-3d"}) {
    const std::vector<Cycle> cycles = run_shipped("hiflow/" + name + ".prm").cycles;
    EXPECT_NEAR(std::log2(cycles[2].errors->l2 / cycles[3].errors->l2), 3, 0.05) << name;
  }
  const std::vector<Cycle> cycles = run_shipped("hiflow/polynomial.prm").cycles;
  EXPECT_GT(cycles[0].errors->h1, 0.1);
  EXPECT_LT(cycles[1].errors->h1, 1e-12);
}

TEST(ShippedParallel, SubstructuringBeatsJacobiAtEveryDegree) {
  const std::vector<Cycle> substructured = run_shipped("substructuring/degrees.prm").cycles;
  const std::vector<Cycle> jacobi = run_shipped("substructuring/degrees-jacobi.prm").cycles;
  for (std::size_t k = 0; k < 7; ++k) {
    EXPECT_NEAR(substructured.at(k).energy / jacobi.at(k).energy, 1, 1e-10);
    EXPECT_LT(*substructured[k].condition, *jacobi[k].condition / 3);
  }
  EXPECT_NEAR(*substructured.back().condition, 16.37, 0.2);

  const Cycle adaptive = run_shipped("substructuring/adaptive.prm").cycles[0];
  EXPECT_EQ(std::pair(adaptive.degree_min, adaptive.degree_max), std::pair(1, 7));
  EXPECT_NEAR(adaptive.errors->h1 / run_shipped("substructuring/adaptive.prm", direct).cycles[0].errors->h1,
              1, 1e-8);
}

TEST(ShippedParallel, TheLineHasTheWorkedSystem) {
  const Scratch scratch;
  std::ostringstream log;
  run(Parameters::read(project_root() / "prm/line.prm").set("Output/Directory", scratch.path().string()),
      log);

  std::istringstream matrix(content_of(scratch.path() / "matrix.mtx"));
  std::string banner;
  std::getline(matrix, banner);
  EXPECT_EQ(banner, "%%MatrixMarket matrix coordinate real general");
  std::array<int, 3> sizes{};
  matrix >> sizes[0] >> sizes[1] >> sizes[2];
  std::array<std::array<double, 8>, 8> entries{};
  for (int k = 0, i = 0, j = 0; k < sizes[2] && matrix >> i >> j; ++k)
    matrix >> entries.at(i - 1).at(j - 1);
  EXPECT_TRUE(matrix.good());

  std::istringstream load(content_of(scratch.path() / "rhs.mtx"));
  std::getline(load, banner);
  load >> sizes[0] >> sizes[1];
  for (int i = 0; i < 8; ++i) {
    double value = 0;
    load >> value;
    EXPECT_NEAR(value, i < 6 ? 0.25 : i == 6 ? 4.25 : 16.25, 1e-12);
    EXPECT_NEAR(entries[i][i], i % 7 == 0 ? 16 : 20, 1e-12);
    if (i % 2 == 1 && i < 7) {
      EXPECT_NEAR(entries[i][i + 1], -16, 1e-12);
      EXPECT_NEAR(entries[i + 1][i - 1], -2, 1e-12);
    }
  }
}

} // namespace
} // namespace ashlar::test
