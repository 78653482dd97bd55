// The apps under apps/, run as a user would.

#include "output/result_files.h"
#include "support/expect.h"
#include "support/process.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ashlar::test {
namespace {

using Words = std::vector<std::string>;

class ExampleApp {
public:
  /// `file` is in the app's folder.
  explicit ExampleApp(const std::string& name, const std::string& file = "")
      : program_(program().parent_path() / name) {
    if (!file.empty())
      problem_.push_back(project_root() / "apps" / name / file);
    problem_.insert(problem_.end(), {"--output", scratch_.path()});
  }

  /// Each word with an `=` is a setting.
  Outcome call(const std::string& command, const Words& words = {}, int ranks = 1) const {
    Words all{program_, command};
    if (command != "parameters")
      all.insert(all.end(), problem_.begin(), problem_.end());
    for (const std::string& word : words) {
      if (word.find('=') != std::string::npos && !word.starts_with("--"))
        all.emplace_back("--set");
      all.push_back(word);
    }
    return Process(all, ranks).wait();
  }

  Results run(const Words& words = {}, int ranks = 1) const {
    const Outcome outcome = call("run", words, ranks);
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    return results_from_json(file("results.json"));
  }

  std::string file(const std::string& name) const { return content_of(scratch_.path() / name); }
  const std::filesystem::path& folder() const { return scratch_.path(); }

private:
  std::string program_;
  Scratch scratch_;
  Words problem_;
};

TEST(ExampleApps, ConductanceIsOneByDuality) {
  const ExampleApp app("conductance");
  const Cycle last = app.run().cycles.back();
  ASSERT_EQ(last.quantities.size(), 1);
  EXPECT_NEAR(last.quantities[0].second, 1, 1e-5);
}

TEST(ExampleApps, ElasticityResolvesTheCrackOnAnyRanks) {
  const ExampleApp app("elasticity", "crack.prm");
  const Results results = app.run();
  const Cycle& last = results.cycles.back();
  EXPECT_EQ(results.status, Status::converged);
  EXPECT_LT(last.errors->h1_relative.value(), 2e-3);
  EXPECT_LT(last.dofs, 10000);
  EXPECT_TRUE(mentions(app.file("solution.pvtu"), {R"(Name="solution" NumberOfComponents="3")"}));

  const Cycle shared = app.run({"Adaptation/Tolerance=0.03", "Partition/Method=hilbert"}, 3).cycles.back();
  const auto same = std::ranges::find(results.cycles, shared.dofs, &Cycle::dofs);
  ASSERT_NE(same, results.cycles.end());
  EXPECT_NEAR(shared.errors->h1, same->errors->h1, 1e-8);
}

TEST(ExampleApps, ElasticityStretchesACubeByHookesLaw) {
  const ExampleApp app("elasticity", "crack.prm");
  const Results results =
      app.run({"Mesh/Shape=box", "Mesh/Dimension=3", "Mesh/Refinements=1", "Discretization/Degree=1",
               "Solid/Young modulus=2", "Equation/Exact solution=[x/2, -0.15*y, -0.15*z]",
               "Boundary/Dirichlet=left: exact", "Boundary/Neumann=right: [1, 0, 0]",
               "Solver/Preconditioner=multigrid", "Solver/Method=cg"});
  EXPECT_LT(results.cycles.at(0).errors->h1, 1e-9);
}

TEST(ExampleApps, NewtonConvergesQuadraticallyUnderHpAdaptation) {
  const Results results = ExampleApp("nonlinear", "corner.prm").run();
  EXPECT_EQ(results.status, Status::converged);
  EXPECT_LT(results.cycles.back().errors->h1_relative.value(), 3e-4);
  EXPECT_LT(results.cycles.back().dofs, 6000);
  EXPECT_LE(results.cycles.back().newton_residuals.size(), 4);

  std::vector<double> residuals = results.cycles[0].newton_residuals;
  std::erase_if(residuals, [](double residual) { return residual < 1e-11; });
  ASSERT_GE(residuals.size(), 4);
  const auto last = residuals.rbegin();
  EXPECT_NEAR(std::log(last[0] / last[1]) / std::log(last[1] / last[2]), 2, 0.25);
}

TEST(ExampleApps, TransportRefinesAtTheFrontAndCoarsensBehindIt) {
  const ExampleApp app("transport", "front.prm");
  const Results results =
      app.run({"Time/End=0.4", "Adaptation/Tolerance=5e-3", "Time/Step=0.01", "Time/Steps per cycle=4"});
  ASSERT_EQ(results.cycles.size(), 11);
  for (const Cycle& cycle : results.cycles)
    EXPECT_LT(cycle.errors->l2, 2e-3) << *cycle.time;
  // The front has moved by nine times its width, so a mesh that kept its trail would have grown.
  EXPECT_LT(results.cycles.back().dofs, results.cycles[1].dofs);
  EXPECT_TRUE(
      mentions(app.file("solution.pvd"), {R"(timestep="0" )", R"(timestep="0.4" file="solution-010.pvtu")"}));
}

TEST(ExampleApps, TransportKeepsItsMassOnCurvedCellsAndAcrossARestart) {
  const ExampleApp app("transport", "puff.prm");
  const Words rough{"Adaptation/Tolerance=2e-2", "Time/Step=0.05", "Time/Steps per cycle=2"};
  const auto until = [&](const std::string& end, Words more = {}) {
    more.insert(more.end(), rough.begin(), rough.end());
    more.push_back("Time/End=" + end);
    return more;
  };
  const Results whole = app.run(until("0.5"));
  EXPECT_NEAR(whole.cycles[0].integral, std::numbers::pi / 100, 1e-6);
  for (const Cycle& cycle : whole.cycles)
    EXPECT_NEAR(cycle.integral, whole.cycles[0].integral, 1e-13);
  EXPECT_LT(whole.cycles.back().errors->l2, 2e-3);

  app.run(until("0.2"));
  const Results resumed = app.run(until("0.5", {"--resume", "Partition/Method=metis"}), 3);
  ASSERT_EQ(resumed.cycles.size(), whole.cycles.size());
  EXPECT_EQ(resumed.cycles.back().dofs, whole.cycles.back().dofs);
  EXPECT_NEAR(resumed.cycles.back().errors->l2, whole.cycles.back().errors->l2, 1e-9);
  EXPECT_NEAR(resumed.cycles.back().integral, whole.cycles[0].integral, 1e-13);

  const Outcome other =
      call_ashlar({"run", project_root() / "prm/lshape.prm", "--resume", "--output", app.folder()});
  EXPECT_EQ(other.status, 2);
  EXPECT_TRUE(mentions(other.errors, {"the weak form of 'transport'", "the built-in equation"}));
}

TEST(ExampleApps, AnAppWithAWeakFormHasTheOtherCommands) {
  const ExampleApp app("nonlinear", "corner.prm");
  const std::string manual = app.call("parameters").output;
  EXPECT_TRUE(mentions(manual, {"set Nonlinearity = 1", "subsection Newton"}));
  EXPECT_FALSE(mentions(manual, {"set Diffusion"}));
  EXPECT_FALSE(mentions(manual, {"subsection Time"}));

  EXPECT_TRUE(mentions(app.call("check").output, {"weak form of nonlinear", "valid"}));
  const Outcome wrong = app.call("check", {"Heat/Source=1 + q"}, 2);
  EXPECT_EQ(wrong.status, 2);
  EXPECT_TRUE(mentions(wrong.errors, {"nonlinear: error: Heat/Source", "'q'"}));

  EXPECT_EQ(app.call("study", {"--vary=Heat/Nonlinearity=0,1", "Adaptation/Tolerance=0.1"}).status, 0);
  EXPECT_EQ(app.call("partition", {"--parts=3", "Adaptation/Tolerance=0.1"}).status, 0);
  EXPECT_TRUE(mentions(app.file("report.html"), {R"("weak_form":true)"}));
}

TEST(ExampleApps, AFormOfSeveralComponentsHasStudiesAndABench) {
  const ExampleApp app("elasticity", "crack.prm");
  const Outcome study = app.call("study", {"--vary=Mesh/Refinements=0..1", "Adaptation/Tolerance=0.3"});
  EXPECT_EQ(study.status, 0) << study.errors;
  EXPECT_TRUE(mentions(app.call("bench", {"Mesh/Shape=box", "Mesh/Refinements=2"}).output,
                       {"288 unknowns", "matrix-free"}));
}

TEST(ExampleApps, APartitionCountsAllComponents) {
  const ExampleApp app("elasticity", "crack.prm");
  const Outcome outcome =
      app.call("partition", {"--parts=4", "--methods=rlbbc", "Mesh/Refinements=2", "Discretization/Degree=2",
                             "Mesh/Shape=box", "Adaptation/Strategy=none", "Adaptation/Tolerance=none"});
  ASSERT_EQ(outcome.status, 0) << outcome.errors;
  const nlohmann::json found = nlohmann::json::parse(app.file("partition.json"));
  EXPECT_EQ(found["dofs"], 2 * 16 * 9);
  EXPECT_EQ(found["partitions"][0]["interface_dofs"], 2 * 8 * 3);
}

TEST(ExampleApps, PluginsAreChosenByNameAndListed) {
  const ExampleApp app("plugins", "own.prm");
  EXPECT_TRUE(
      mentions(app.call("parameters").output, {"slabs", "entries", "jumps", "promise", "bernstein", "ssor"}));

  const Results results = app.run({}, 2);
  const Cycle& last = results.cycles.back();
  EXPECT_EQ(results.status, Status::converged);
  EXPECT_LT(last.errors->h1_relative.value(), 1e-2);
  EXPECT_GT(last.degree_max, 2);
  EXPECT_EQ(results.cycles[0].cells_per_rank, (std::vector<std::uint64_t>{8, 4})); // the L's two halves

  // The same space and decision give the same meshes, whatever the basis, the solver and the partition.
  const Cycle usual = app.run({"Discretization/Basis=auto", "Solver/Preconditioner=auto",
                               "Adaptation/Decision=error-prediction"})
                          .cycles.back();
  EXPECT_EQ(usual.dofs, last.dofs);
  EXPECT_NEAR(usual.errors->h1, last.errors->h1, 1e-7);

  const Cycle competing = app.run({"Adaptation/Decision=auto"}).cycles.back();
  EXPECT_LT(competing.errors->h1_relative.value(), 1e-2);
  EXPECT_TRUE(mentions(app.call("partition", {"--parts=4"}).output, {"slabs", "entries", "metis"}));
}

} // namespace
} // namespace ashlar::test
