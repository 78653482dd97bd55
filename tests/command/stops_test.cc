#include "base/collective.h"
#include "output/result_files.h"
#include "support/expect.h"
#include "support/folders.h"
#include "support/process.h"

#include <chrono>
#include <random>
#include <thread>

namespace ashlar::test {
namespace {

using Words = std::vector<std::string>;

Words l_shape_run(const Scratch& folder, const Words& more = {}) {
  Words words{program(),     "run",   project_root() / "prm/lshape.prm", "--output",
              folder.path(), "--set", "Solver/Tolerance=1e-13"};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Results results_in(const Scratch& folder) {
  const std::filesystem::path file = folder.path() / "results.json";
  return exists(file) ? results_from_json(content_of(file)) : Results();
}

bool says_once(const std::string& text, std::string_view words) {
  return text.find(words) != std::string::npos && text.find(words) == text.rfind(words);
}

void expect_like_unbroken_run(const Results& found) {
  static const Results unbroken = [] {
    const Scratch folder;
    Process(l_shape_run(folder)).wait();
    return results_in(folder);
  }();
  EXPECT_EQ(found.status, Status::converged);
  ASSERT_EQ(found.cycles.size(), unbroken.cycles.size());
  for (std::size_t k = 0; k < found.cycles.size(); ++k) {
    EXPECT_EQ(found.cycles[k].dofs, unbroken.cycles[k].dofs) << k;
    EXPECT_NEAR(found.cycles[k].errors->h1 / unbroken.cycles[k].errors->h1, 1, 1e-6) << k;
  }
}

TEST(Stops, KillsAtRandomMomentsLoseNoCycle) {
  const Scratch folder;
  folder.write("notes.txt", "mine");
  std::mt19937 random(7);
  const auto draft_exists = [&] {
    return std::ranges::any_of(names_in(folder.path()),
                               [](const std::string& name) { return name.starts_with(".checkpoint"); });
  };
  std::size_t cycles = 0;
  for (int kill = 0; kill < 8; ++kill) {
    const std::filesystem::path parameters = folder.path() / "parameters.prm";
    const auto written_at = [&] {
      std::error_code missing;
      return last_write_time(parameters, missing);
    };
    const auto before = written_at();
    Process run(l_shape_run(folder, kill == 0 ? Words{} : Words{"--resume"}));
    ASSERT_TRUE(run.wait_until([&] { return written_at() != before; })) << run.wait().errors;
    if (kill % 2 == 0)
      std::this_thread::sleep_for(std::chrono::microseconds(random() % 40000));
    else
      run.wait_until(draft_exists);
    run.send(SIGKILL);
    run.wait();
    EXPECT_GE(results_in(folder).cycles.size(), cycles);
    cycles = results_in(folder).cycles.size();
  }

  const Outcome ended = Process(l_shape_run(folder, {"--resume"}), 2).wait();
  ASSERT_EQ(ended.status, 0) << ended.errors;
  expect_like_unbroken_run(results_in(folder));
  EXPECT_EQ(content_of(folder.path() / "notes.txt"), "mine");
  for (const std::string& name : names_in(folder.path()))
    EXPECT_FALSE(name.ends_with(".partial")) << name;
}

TEST(Stops, SignalsEndARunThatThenResumes) {
  const Scratch folder;
  Words more;
  for (const auto& [signal, name] : {std::pair(SIGINT, "SIGINT"), std::pair(SIGTERM, "SIGTERM")}) {
    const std::size_t before = results_in(folder).cycles.size();
    Process run(l_shape_run(folder, std::exchange(more, {"--resume"})));
    ASSERT_TRUE(run.wait_until([&] { return results_in(folder).cycles.size() > before; }));
    run.send(signal);
    const Outcome outcome = run.wait();
    EXPECT_EQ(outcome.status, 128 + signal);
    EXPECT_TRUE(mentions(outcome.errors, {"stopped by", name, "--resume"}));
    EXPECT_EQ(results_in(folder).status, Status::interrupted);
  }
  EXPECT_EQ(Process(l_shape_run(folder, more)).wait().status, 0);
  expect_like_unbroken_run(results_in(folder));
}

TEST(Stops, ASignalToMpirunEndsAllRanksWithinASolve) {
  const Scratch folder;
  // Without a preconditioner, this line takes a million iterations.
  const auto file = folder.write("line.prm", R"(
    subsection Mesh
      set Dimension = 1
      set Refinements = 15
    end
    subsection Equation
      set Source = exp(x)
    end
    subsection Solver
      set Method = cg
      set Preconditioner = none
      set Max iterations = 1000000000
    end)");
  Process run({program(), "run", file, "--output", folder.path()}, 2);
  ASSERT_TRUE(run.wait_until([&] { return exists(folder.path() / "results.json"); })) << run.wait().errors;
  run.send(SIGTERM);
  const Outcome outcome = run.wait();
  EXPECT_NE(outcome.status, 0);
#if OMPI_MAJOR_VERSION < 5 // later, mpirun drops what the ranks write after its signal
  EXPECT_TRUE(says_once(outcome.errors, "stopped by SIGTERM in cycle 0")) << outcome.errors;
#endif
  EXPECT_EQ(results_in(folder).status, Status::interrupted);
  EXPECT_TRUE(says_once(results_in(folder).reason, "stopped by SIGTERM in cycle 0"));
}

TEST(Stops, ASecondRunKeepsTheFirstAndSaysWhere) {
  const Scratch folder;
  EXPECT_EQ(Process(l_shape_run(folder, {"--set", "Adaptation/Max cycles=2"})).wait().status, 3);
  const std::string first = content_of(folder.path() / "results.json");
  const Outcome second = Process(l_shape_run(folder, {"--set", "Adaptation/Max cycles=1"}), 2).wait();
  EXPECT_TRUE(says_once(second.errors, "earlier-001")) << second.errors;
  EXPECT_EQ(content_of(folder.path() / "earlier-001/results.json"), first);
  EXPECT_TRUE(exists(folder.path() / "earlier-001/solution.0.vtu"));

  const Outcome other = Process(l_shape_run(folder, {"--resume", "--set", "Equation/Reaction=1"}), 2).wait();
  EXPECT_EQ(other.status, 2);
  EXPECT_TRUE(says_once(other.errors, "Equation/Reaction")) << other.errors;
}

/// All ranks but the first throw, below a destructor that would wait for it.
TEST(Stops, DISABLED_ThrowOnSomeRanks) {
  const std::shared_ptr<void> collective(nullptr, [](void*) { MPI_Barrier(MPI_COMM_WORLD); });
  if (rank_in(MPI_COMM_WORLD) > 0)
    throw std::bad_alloc();
  MPI_Recv(nullptr, 0, MPI_BYTE, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

TEST(Stops, AnExceptionOnSomeRanksEndsAllWithOneMessage) {
  const Outcome outcome = Process({std::filesystem::read_symlink("/proc/self/exe"),
                                   "--gtest_filter=Stops.DISABLED_ThrowOnSomeRanks",
                                   "--gtest_also_run_disabled_tests", "--gtest_catch_exceptions=0"},
                                  3)
                              .wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(says_once(outcome.errors, "out of memory")) << outcome.errors;
  EXPECT_TRUE(says_once(outcome.errors, "ashlar: error on rank"));
}

} // namespace
} // namespace ashlar::test
