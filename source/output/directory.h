#pragma once

#include <ashlar/base/parameters.h>

#include <mpi.h>

#include <filesystem>
#include <string>
#include <string_view>

namespace ashlar {

/// Replaces `file` in one step: whenever the program is stopped, it holds either its old content or the new.
/// Throws ComputationError on this rank alone.
void write_atomically(const std::filesystem::path& file, std::string_view content);

/// The folder that `Output/Directory` names. A failure throws ComputationError on all ranks.
class OutputDirectory {
public:
  /// Creates the folder and its parents. Collective.
  OutputDirectory(const Parameters& parameters, MPI_Comm communicator);

  const std::filesystem::path& path() const { return path_; }

  /// Writes the first rank's `content` atomically. Collective.
  void write(const std::string& name, std::string_view content) const;
  /// The same for a file that holds each rank's part in turn.
  void write_in_parts(const std::string& name, std::string_view part) const;

private:
  std::filesystem::path path_;
  MPI_Comm communicator_;
};

} // namespace ashlar
