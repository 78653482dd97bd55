#include "base/catalog.h"
#include "base/collective.h"
#include "base/strings.h"
#include "output/checkpoint/checkpoint.h"
#include "output/result_files.h"
#include "support/expect.h"
#include "support/folders.h"
#include "support/runs.h"

#include <unistd.h>

#include <cmath>

namespace ashlar::test {
namespace {

const Settings hp_l_shape =
    l_shape + tight + Settings{{"Adaptation/Strategy", "hp"}, {"Mesh/Refinements", "1"}};

Settings for_cycles(int cycles) {
  return {{"Adaptation/Max cycles", std::to_string(cycles)}};
}

/// A folder that is run in, and resumed. All ranks call everything; `ranks` of them compute, or all.
class Folder : public Scratch {
public:
  Results run(const Settings& settings, int ranks = 0) const { return call(ashlar::run, settings, ranks); }
  Results resume(const Settings& settings, int ranks = 0) const {
    return call(ashlar::resume, settings, ranks);
  }
  Results written() const { return results_from_json(content_of(path() / "results.json")); }

private:
  Results call(decltype(ashlar::run)& command, const Settings& settings, int ranks) const {
    const Parameters parameters = parameters_of(Settings{{"Output/Fields", "none"}} + settings +
                                                Settings{{"Output/Directory", path().string()}});
    std::ostringstream log;
    MPI_Barrier(MPI_COMM_WORLD);
    if (ranks == 0)
      return command(parameters, log, MPI_COMM_WORLD);
    MPI_Comm some = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank_in(MPI_COMM_WORLD) < ranks ? 0 : MPI_UNDEFINED, 0, &some);
    if (some != MPI_COMM_NULL) {
      command(parameters, log, some);
      MPI_Comm_free(&some);
    }
    MPI_Barrier(MPI_COMM_WORLD);
    return written();
  }
};

void expect_same_cycles(const Results& found, const Results& unbroken) {
  EXPECT_EQ(found.status, unbroken.status);
  ASSERT_EQ(found.cycles.size(), unbroken.cycles.size());
  for (std::size_t k = 0; k < found.cycles.size(); ++k) {
    const Cycle& expected = unbroken.cycles[k];
    EXPECT_EQ(found.cycles[k].cells, expected.cells) << k;
    EXPECT_EQ(found.cycles[k].dofs, expected.dofs) << k;
    EXPECT_NEAR(found.cycles[k].energy, expected.energy, 1e-10 * expected.energy) << k;
    EXPECT_NEAR(found.cycles[k].estimate, expected.estimate, 1e-6 * expected.estimate) << k;
    if (expected.goal) {
      EXPECT_NEAR(found.cycles[k].goal.value().estimate / expected.goal->estimate, 1, 1e-4) << k;
    }
  }
}

std::string first_cycles(Results results, std::size_t count) {
  results.cycles.resize(count);
  return to_json(Results{Status::running, "", 1, results.cycles});
}

TEST(ResumeParallel, GoesOnLikeAnUnbrokenRunOnOtherRanks) {
  const Settings hp{{"Adaptation/Strategy", "hp"}};
  for (const Settings& problem :
       {hp_l_shape,
        hp + tight + Settings{{"Mesh/Dimension", "1"}, {"Equation/Exact solution", "(x + 0.01)^0.6"}},
        hp + tight + Settings{{"Mesh/Shape", "fichera"}, {"Equation/Source", "1 + x + 2*y + 4*z"}}}) {
    const Folder folder;
    const Results begun = folder.run(problem + for_cycles(2), 1);
    folder.resume(problem + for_cycles(3) +
                  Settings{{"Partition/Method", "rlbbc"}, {"Partition/Load", "error"}});
    const Results ended = folder.resume(problem + for_cycles(5) + direct, 2);
    expect_same_cycles(ended, run_with(problem + for_cycles(5)));
    EXPECT_EQ(first_cycles(ended, 2), first_cycles(begun, 2));
    EXPECT_FALSE(exists(folder.path() / "earlier-001"));
  }
}

/// Stops after every second cycle, and changes the number of ranks each time.
Results expect_same_in_stages(const Settings& problem, int cycles) {
  const Folder folder;
  Results staged = folder.run(problem + for_cycles(2));
  for (int done = 4; done <= cycles; done += 2)
    staged = folder.resume(problem + for_cycles(done), done % 4 == 0 ? 2 : 0);
  expect_same_cycles(staged, run_with(problem + for_cycles(cycles)));
  return staged;
}

TEST(ResumeParallel, EveryDecisionGoesOnAlikeWithEitherKindOfElement) {
  for (const Choice& decision : catalog::find("Adaptation/Decision").choices())
    for (const char* method : {"sipg", "continuous"}) {
      SCOPED_TRACE(decision.name + ", " + method);
      if (decision.name != "auto")
        expect_same_in_stages(hp_l_shape + Settings{{"Adaptation/Decision", decision.name},
                                                    {"Adaptation/Singular points", "0, 0"},
                                                    {"Discretization/Method", method}},
                              6);
    }
}

TEST(ResumeParallel, AMeshThatIsCoarserThanTheFirstComesBack) {
  for (const auto& [dimension, refinements] : {std::pair(1, 6), std::pair(2, 4), std::pair(3, 2)}) {
    const Results results =
        expect_same_in_stages(tight + Settings{{"Mesh/Dimension", std::to_string(dimension)},
                                               {"Mesh/Refinements", std::to_string(refinements)},
                                               {"Equation/Exact solution", "exp(-30*x)"},
                                               {"Adaptation/Strategy", "hp"}},
                              4);
    EXPECT_LT(results.cycles[1].cells, results.cycles[0].cells) << dimension;
  }
}

TEST(ResumeParallel, AGoalGoesOnAlikeAndOnlyItsToleranceMayChange) {
  const Settings point =
      hp_l_shape + Settings{{"Adaptation/Goal/Quantity", "point"}, {"Adaptation/Goal/Point", "-0.6, 0.3"}};
  expect_same_in_stages(point + continuous, 4);

  const auto down_to = [&](const char* tolerance) {
    return point + Settings{{"Adaptation/Goal/Tolerance", tolerance}};
  };
  const Folder folder;
  const Results loose = folder.run(down_to("1e-3"));
  const Results resumed = folder.resume(down_to("3e-5"));
  EXPECT_GT(resumed.cycles.size(), loose.cycles.size());
  expect_same_cycles(resumed, run_with(down_to("3e-5")));
  EXPECT_TRUE(refuses(
      [&] {
        folder.resume(point + Settings{{"Adaptation/Goal/Point", "-0.5, 0.3"}});
      },
      {"another problem", "Adaptation/Goal/Point"}));
}

TEST(ResumeParallel, ATighterToleranceGoesOnFromTheSavedSolution) {
  const Settings problem = hp_l_shape + Settings{{"Solver/Tolerance", "auto"}};
  const auto down_to = [&](const char* tolerance) {
    return problem + Settings{{"Adaptation/Tolerance", tolerance}};
  };
  const Folder folder;
  const Results loose = folder.run(down_to("2e-2"));
  EXPECT_EQ(to_json(folder.resume(down_to("2e-2"))), to_json(loose));

  const Results resumed = folder.resume(down_to("3e-3"));
  const Results unbroken = run_with(down_to("3e-3"));
  ASSERT_GT(resumed.cycles.size(), loose.cycles.size());
  expect_same_cycles(resumed, unbroken);
  const std::size_t next = loose.cycles.size(); // from another first guess it would take more
  EXPECT_EQ(resumed.cycles[next].iterations, unbroken.cycles[next].iterations);
}

TEST(ResumeParallel, FieldsOfAllCyclesStayListedAndOldPiecesGo) {
  const Settings all{{"Output/Fields", "all"}};
  const Folder folder;
  folder.run(hp_l_shape + all + for_cycles(2));
  folder.resume(hp_l_shape + all + for_cycles(3), 1);
  EXPECT_TRUE(mentions(content_of(folder.path() / "solution.pvd"),
                       {"solution-000.pvtu", "solution-001.pvtu", "solution-002.pvtu"}));
  EXPECT_EQ(exists(folder.path() / "solution-000.1.vtu"), size_of(MPI_COMM_WORLD) > 1);
  EXPECT_FALSE(exists(folder.path() / "solution-001.1.vtu"));
}

TEST(ResumeParallel, AnotherProblemIsRefusedByNameAndNothingChanges) {
  const Settings problem = hp_l_shape + for_cycles(2) + Settings{{"Equation/Diffusion", "0.5*4"}};
  const Folder folder;
  folder.run(problem);
  const std::string before = content_of(folder.path() / "results.json");
  for (const auto& setting : Settings{{"Equation/Diffusion", "1"},
                                      {"Mesh/Refinements", "2"},
                                      {"Boundary/Dirichlet", "rest: 0"},
                                      {"Discretization/Method", "ldg"},
                                      {"Adaptation/Decision", "legendre-decay"},
                                      {"Adaptation/Strategy", "h"}})
    EXPECT_TRUE(refuses([&] { folder.resume(problem + Settings{setting}); },
                        {"checkpoint.ashlar", "another problem", setting.first, setting.second}));
  EXPECT_EQ(content_of(folder.path() / "results.json"), before);
  EXPECT_NO_THROW(
      folder.resume(problem + Settings{{"Equation/Diffusion", "5e-1 * 4."}, {"Adaptation/Strategy", "HP"}}));
}

TEST(ResumeParallel, AMeshFileCountsByItsContent) {
  const std::string mesh = content_of(project_root() / "prm/meshes/bracket.msh");
  const Folder folder;
  const auto on = [&](const std::string& name, const std::string& content) {
    return Settings{{"Mesh/File", folder.write(name, content).string()}, {"Equation/Source", "1"}};
  };
  const Results first = folder.run(on("a.msh", mesh));
  EXPECT_EQ(to_json(folder.resume(on("moved.msh", mesh))), to_json(first));
  EXPECT_TRUE(
      refuses([&] { folder.resume(on("a.msh", strings::replaced(mesh, "outer wall", "inner wall"))); },
              {"another problem", "Mesh/File"}));
}

TEST(ResumeParallel, ADamagedCheckpointGivesWayToTheOneBefore) {
  const Folder folder;
  const auto damage = [&](const std::string& name) {
    std::string bytes = content_of(folder.path() / name);
    bytes[bytes.size() / 2] ^= 1;
    folder.write(name, bytes);
  };
  const Results unbroken = folder.run(hp_l_shape + for_cycles(4));
  const std::string previous = content_of(folder.path() / "checkpoint-previous.ashlar");
  damage("checkpoint.ashlar");
  testing::internal::CaptureStderr();
  expect_same_cycles(folder.resume(hp_l_shape + for_cycles(4)), unbroken);
  std::string said = testing::internal::GetCapturedStderr();
  broadcast(said, 0, MPI_COMM_WORLD);
  EXPECT_TRUE(mentions(said, {"checkpoint.ashlar", "damaged", "the checkpoint before"}));
  EXPECT_EQ(content_of(folder.path() / "checkpoint-previous.ashlar"), previous);

  damage("checkpoint.ashlar");
  damage("checkpoint-previous.ashlar");
  EXPECT_TRUE(refuses([&] { folder.resume(hp_l_shape); },
                      {"checkpoint.ashlar", "checkpoint-previous.ashlar", "damaged"}));
  EXPECT_EQ(folder.written().cycles.size(), 4);
}

TEST(ResumeParallel, WithoutACheckpointOnlyARunThatHadBegunBeginsAgain) {
  const Folder folder;
  EXPECT_TRUE(refuses([&] { folder.resume(hp_l_shape); }, {"no checkpoint"}));
  EXPECT_EQ(names_in(folder.path()), Names{});

  const Results unsaved = folder.run(hp_l_shape + for_cycles(2) + Settings{{"Output/Checkpoint", "false"}});
  EXPECT_FALSE(exists(folder.path() / "checkpoint.ashlar"));
  expect_same_cycles(folder.resume(hp_l_shape + for_cycles(2)), unsaved);
  EXPECT_EQ(content_of(folder.path() / "earlier-001/results.json"), to_json(unsaved));
}

TEST(ResumeParallel, AFullDiskEndsTheRunAndLosesNoSavedCycle) {
  const Settings problem = l_shape + tight + for_cycles(5) + Settings{{"Adaptation/Strategy", "uniform-h"}};
  const Folder folder;
  const auto run_with_little_room = [&] {
    const FileSizeLimit limit(60000); // the fifth checkpoint has 80 kB
    folder.run(problem);
  };
  EXPECT_TRUE(refuses<ComputationError>(run_with_little_room, {"cannot write", "checkpoint.ashlar"}));
  const Results failed = folder.written();
  EXPECT_EQ(failed.status, Status::failed);
  for (const std::string& name : names_in(folder.path()))
    EXPECT_FALSE(name.ends_with(".partial")) << name;

  const Results resumed = folder.resume(problem);
  expect_same_cycles(resumed, run_with(problem));
  EXPECT_EQ(first_cycles(resumed, 4), first_cycles(failed, 4));
}

TEST(Resume, AFolderThatCannotBeWrittenIsNamedAndKept) {
  const Folder folder;
  const Results first = folder.run(hp_l_shape + for_cycles(1));
  using std::filesystem::perms;
  permissions(folder.path(), perms::all & ~(perms::owner_write | perms::group_write | perms::others_write));
  // Permissions do not bind root.
  constexpr uid_t nobody = 65534;
  const uid_t user = geteuid();
  ASSERT_EQ(seteuid(user == 0 ? nobody : user), 0);
  EXPECT_TRUE(refuses<ComputationError>([&] { folder.run(hp_l_shape); }, {"Permission denied"}));
  EXPECT_TRUE(refuses<ComputationError>([&] { folder.resume(hp_l_shape); }, {"Permission denied"}));
  ASSERT_EQ(seteuid(user), 0);
  permissions(folder.path(), perms::owner_all);
  EXPECT_EQ(to_json(folder.written()), to_json(first));
}

TEST(ResumeParallel, AForeignFileStopsARunBeforeItComputesOrMovesAnything) {
  for (const char* name : {"parameters.prm", "checkpoint.ashlar", "solution.7.vtu", "rhs.mtx"}) {
    const Folder folder;
    folder.write(name, "mine");
    EXPECT_TRUE(refuses<ComputationError>(
        [&] {
          folder.run({{"Output/Fields", "last"}, {"Output/Matrix", "true"}});
        },
        {name, "no record"}));
    EXPECT_EQ(names_in(folder.path()), Names{name});
    EXPECT_EQ(content_of(folder.path() / name), "mine");
  }
}

// The file was written by the first version with checkpoints, and must never be written anew.
TEST(ResumeParallel, ACheckpointOfFormatOneOpens) {
  const std::filesystem::path file = project_root() / "tests/driver/format-1.ashlar";
  const Checkpoint checkpoint = read_checkpoint(file, MPI_COMM_SELF);
  const Results saved = results_from_json(checkpoint.texts.at("results"));
  double integral = 0;
  for (std::size_t k = 0; k < checkpoint.cells.size(); ++k)
    integral += checkpoint.fields.at("solution")[checkpoint.offsets()[k]] /
                std::pow(4, checkpoint.cells[k].name.level);
  EXPECT_NEAR(integral, saved.cycles.back().integral, 1e-13);

  const Folder folder;
  folder.write("checkpoint.ashlar", content_of(file));
  const Results resumed = folder.resume(l_shape + Settings{{"Adaptation/Strategy", "hp"},
                                                           {"Adaptation/Decision", "error-prediction"},
                                                           {"Adaptation/Tolerance", "5e-3"}});
  EXPECT_EQ(resumed.status, Status::converged);
  ASSERT_GT(resumed.cycles.size(), saved.cycles.size());
  EXPECT_EQ(first_cycles(resumed, saved.cycles.size()), first_cycles(saved, saved.cycles.size()));
  EXPECT_LT(resumed.cycles[saved.cycles.size()].errors->h1, saved.cycles.back().errors->h1);
  EXPECT_LT(resumed.cycles.back().errors->h1_relative, 5e-3);
}

} // namespace
} // namespace ashlar::test
