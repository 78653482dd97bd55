#include "base/collective.h"
#include "output/directory.h"
#include "support/expect.h"
#include "support/files.h"
#include "support/folders.h"

namespace ashlar::test {
namespace {

OutputDirectory directory_at(const std::filesystem::path& path, const std::string& earlier = "keep") {
  return {Parameters().set("Output/Directory", path.string()).set("Output/Earlier results", earlier),
          MPI_COMM_WORLD};
}

/// As a command would. Returns what the first rank said on standard error.
std::string write_files(const std::filesystem::path& path, const Names& names, const std::string& content,
                        const std::string& earlier = "keep") {
  testing::internal::CaptureStderr();
  const OutputDirectory directory = directory_at(path, earlier);
  for (const std::string& name : names)
    directory.write(name, content);
  std::string said = testing::internal::GetCapturedStderr();
  broadcast(said, 0, MPI_COMM_WORLD);
  return said;
}

TEST(OutputDirectoryParallel, TheFirstRankReplacesFiles) {
  const Scratch scratch;
  const OutputDirectory directory = directory_at(scratch.path() / "my runs/first");
  directory.write("note", "a longer old text");
  directory.write("note", "rank " + std::to_string(rank_in(MPI_COMM_WORLD)));
  EXPECT_EQ(content_of(scratch.path() / "my runs/first/note"), "rank 0");
  EXPECT_EQ(names_in(directory.path()), (Names{"ashlar-files.txt", "note"}));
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
                                        {"taken", "no record"}));
  EXPECT_EQ(names_in(scratch.path()), (Names{"file", "taken"}));
}

TEST(OutputDirectoryParallel, PartsFollowEachOther) {
  const Scratch scratch;
  directory_at(scratch.path()).write_in_parts("parts", std::string(rank_in(MPI_COMM_WORLD), 'a') + ',');
  std::string expected;
  for (int rank = 0; rank < size_of(MPI_COMM_WORLD); ++rank)
    expected += std::string(rank, 'a') + ',';
  EXPECT_EQ(content_of(scratch.path() / "parts"), expected);
}

TEST(OutputDirectoryParallel, AnEarlierRunMovesAsideWholeAndOthersStay) {
  const Scratch scratch;
  scratch.write("notes", "mine");
  EXPECT_EQ(write_files(scratch.path(), {"a", "b"}, "first"), "");
  EXPECT_EQ(write_files(scratch.path(), {"other"}, "another command"), "");
  EXPECT_TRUE(mentions(write_files(scratch.path(), {"a"}, "second"), {"earlier results", "earlier-001"}));
  EXPECT_TRUE(mentions(write_files(scratch.path(), {"a"}, "third"), {"earlier-002"}));
  EXPECT_EQ(names_in(scratch.path()),
            (Names{"a", "ashlar-files.txt", "earlier-001", "earlier-002", "notes", "other"}));
  EXPECT_EQ(content_of(scratch.path() / "earlier-001/b"), "first");
  EXPECT_EQ(content_of(scratch.path() / "earlier-002/a"), "second");
  EXPECT_EQ(content_of(scratch.path() / "a"), "third");

  // What has moved away is no longer Ashlar's name.
  scratch.write("b", "mine");
  EXPECT_TRUE(mentions(write_files(scratch.path(), {"a"}, "fourth", "delete"), {"deleted"}));
  EXPECT_FALSE(exists(scratch.path() / "earlier-003"));
  EXPECT_EQ(content_of(scratch.path() / "b"), "mine");
}

TEST(OutputDirectoryParallel, ASubfolderFollowsItsRun) {
  const Scratch scratch;
  write_files(scratch.path(), {"a", "data/b", "more/c"}, "first");
  scratch.write("more/notes-1", "mine");
  write_files(scratch.path(), {"a"}, "second");
  EXPECT_EQ(names_in(scratch.path()), (Names{"a", "ashlar-files.txt", "earlier-001", "more"}));
  EXPECT_EQ(names_in(scratch.path() / "more"), Names{"notes-1"});
  EXPECT_EQ(content_of(scratch.path() / "earlier-001/data/b"), "first");
  EXPECT_TRUE(refuses<ComputationError>([&] { directory_at(scratch.path()).expect_free({"more/notes-#"}); },
                                        {"more/notes-1"}));
}

TEST(OutputDirectoryParallel, ForeignFilesAreNeverTouched) {
  const Scratch scratch;
  const std::filesystem::path outside = scratch.write("outside", "mine");
  const std::filesystem::path folder = scratch.path() / "out";
  write_files(folder, {"a", "link"}, "first");
  scratch.write("out/piece.12.vtu", "mine");
  scratch.write("out/ashlar-files.txt", content_of(folder / "ashlar-files.txt") + "../outside\n");
  on_first_rank(MPI_COMM_WORLD, [&] {
    remove(folder / "link");
    create_symlink(outside, folder / "link");
  });

  const OutputDirectory directory = directory_at(folder, "delete");
  EXPECT_TRUE(refuses<ComputationError>([&] { directory.expect_free({"piece.#.vtu"}); }, {"piece.12.vtu"}));
  EXPECT_TRUE(refuses<ComputationError>([&] { directory.claim({"a", "piece.12.vtu"}); }, {"piece.12.vtu"}));
  EXPECT_TRUE(refuses<ComputationError>([&] { directory.write("link", ""); }, {"link", "no record"}));
  EXPECT_EQ(content_of(folder / "a"), "first");
  write_files(folder, {"a"}, "second", "delete");
  EXPECT_EQ(content_of(folder / "piece.12.vtu"), "mine");
  EXPECT_EQ(content_of(folder / "link"), "mine");

  scratch.write("ashlar-files.txt", "a user's own");
  EXPECT_TRUE(refuses<ComputationError>([&] { directory_at(scratch.path()).write("new", ""); },
                                        {"ashlar-files.txt", "no record"}));
}

TEST(OutputDirectoryParallel, ALockClearsOwnDraftsAndKeepsOtherRunsOut) {
  const Scratch scratch;
  write_files(scratch.path(), {"a"}, "first");
  for (const char* name : {".a.123.partial", ".b.123.partial", ".a.partial"})
    scratch.write(name, "");
  OutputDirectory directory = directory_at(scratch.path());
  directory.lock();
  EXPECT_EQ(names_in(scratch.path()), (Names{".a.partial", ".b.123.partial", "a", "ashlar-files.txt"}));
  EXPECT_TRUE(refuses<ComputationError>([&] { directory_at(scratch.path()).lock(); }, {"another run"}));
}

TEST(AtomicWrite, AWriteThatRunsOutOfRoomKeepsTheOldFile) {
  const Scratch scratch;
  const std::filesystem::path file = scratch.write("results", "old");
  const auto refused = refuses<ComputationError>(
      [&] {
        const FileSizeLimit limit(4);
        write_atomically(file, "too long");
      },
      {"too large"});

  EXPECT_TRUE(refused);
  EXPECT_EQ(content_of(file), "old");
  EXPECT_EQ(names_in(scratch.path()), Names{"results"});
}

} // namespace
} // namespace ashlar::test
