#include "base/collective.h"
#include "output/directory.h"
#include "support/expect.h"
#include "support/files.h"

#include <sys/resource.h>

#include <csignal>

namespace ashlar::test {
namespace {

OutputDirectory directory_at(const std::filesystem::path& path) {
  return {Parameters().set("Output/Directory", path.string()), MPI_COMM_WORLD};
}

std::ptrdiff_t entries_in(const std::filesystem::path& folder) {
  return std::distance(std::filesystem::directory_iterator(folder), {});
}

TEST(OutputDirectoryParallel, TheFirstRankReplacesFiles) {
  const Scratch scratch;
  const OutputDirectory directory = directory_at(scratch.path() / "my runs/first");
  directory.write("note", "a longer old text");
  directory.write("note", "rank " + std::to_string(rank_in(MPI_COMM_WORLD)));
  EXPECT_EQ(content_of(scratch.path() / "my runs/first/note"), "rank 0");
  EXPECT_EQ(entries_in(directory.path()), 1);
}

TEST(OutputDirectoryParallel, TheDefaultIsInTheWorkingDirectory) {
  const Scratch scratch;
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(scratch.path());
  const OutputDirectory directory(Parameters(), MPI_COMM_WORLD);
  std::filesystem::current_path(before);
  EXPECT_TRUE(std::filesystem::equivalent(directory.path(), scratch.path() / "output"));
}

TEST(OutputDirectoryParallel, FailuresReachAllRanks) {
  const Scratch scratch;
  const std::filesystem::path file = scratch.write("file", "");
  EXPECT_TRUE(
      refuses<ComputationError>([&] { directory_at(file); }, {"Output/Directory", "Not a directory"}));

  directory_at(scratch.path() / "taken");
  EXPECT_TRUE(refuses<ComputationError>([&] { directory_at(scratch.path()).write("taken", "text"); },
                                        {"taken", "Is a directory"}));
  EXPECT_EQ(entries_in(scratch.path()), 2);
}

TEST(AtomicWrite, AWriteThatRunsOutOfRoomKeepsTheOldFile) {
  const Scratch scratch;
  const std::filesystem::path file = scratch.write("results", "old");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{.rlim_cur = 4, .rlim_max = usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const auto refused = refuses<ComputationError>([&] { write_atomically(file, "too long"); }, {"too large"});
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);

  EXPECT_TRUE(refused);
  EXPECT_EQ(content_of(file), "old");
  EXPECT_EQ(entries_in(scratch.path()), 1);
}

} // namespace
} // namespace ashlar::test
