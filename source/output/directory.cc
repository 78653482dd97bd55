#include "output/directory.h"

#include "base/collective.h"
#include "base/parameter.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

namespace ashlar {
namespace {

// Empty by default, since any path in a saved .prm would be relative to that file.
const Parameter<std::filesystem::path> output_directory(
    "Output/Directory", "", range::path(),
    "The folder for the results, created if need be. If empty, `output` in the working directory.");

void require_success(bool succeeded) {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category());
}

void write_to_disk(const std::filesystem::path& file, std::string_view content, const char* mode) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), mode), std::fclose);
  require_success(stream != nullptr);
  require_success(content.empty() || std::fwrite(content.data(), content.size(), 1, stream.get()) == 1);
  require_success(std::fflush(stream.get()) == 0);
  require_success(fsync(fileno(stream.get())) == 0 || errno == EINVAL); // not every file system can
}

/// Writes one part of a file to a hidden draft, which the last part makes the file.
void write_part(const std::filesystem::path& file, int process, std::string_view content, bool is_first,
                bool is_last) {
  const auto draft = file.parent_path() / fmt::format(".{}.{}.partial", file.filename().string(), process);
  std::error_code ignored;
  if (is_first)
    std::filesystem::remove(draft, ignored); // a killed run may have had the same process id
  try {
    write_to_disk(draft, content, is_first ? "wbx" : "ab");
    if (is_last)
      std::filesystem::rename(draft, file);
  } catch (const std::system_error& failure) {
    std::filesystem::remove(draft, ignored);
    throw ComputationError(fmt::format("cannot write '{}': {}", file.string(), failure.code().message()));
  }
}

} // namespace

void write_atomically(const std::filesystem::path& file, std::string_view content) {
  write_part(file, getpid(), content, true, true);
}

OutputDirectory::OutputDirectory(const Parameters& parameters, MPI_Comm communicator)
    : path_(output_directory(parameters)), communicator_(communicator) {
  if (path_.empty())
    path_ = std::filesystem::absolute("output");
  on_first_rank(communicator_, [&] {
    try {
      std::filesystem::create_directories(path_);
      require_success(access(path_.c_str(), W_OK | X_OK) == 0);
    } catch (const std::system_error& failure) {
      throw ComputationError(fmt::format("{}: cannot write to the folder '{}': {}",
                                         output_directory.place(parameters), path_.string(),
                                         failure.code().message()));
    }
  });
}

void OutputDirectory::write(const std::string& name, std::string_view content) const {
  on_first_rank(communicator_, [&] { write_atomically(path_ / name, content); });
}

void OutputDirectory::write_in_parts(const std::string& name, std::string_view part) const {
  int process = getpid();
  MPI_Bcast(&process, 1, MPI_INT, 0, communicator_);
  const int ranks = size_of(communicator_);
  for (int turn = 0; turn < ranks; ++turn)
    on_all_ranks(communicator_, [&] {
      if (rank_in(communicator_) == turn)
        write_part(path_ / name, process, part, turn == 0, turn == ranks - 1);
    });
}

} // namespace ashlar
