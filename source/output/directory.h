#pragma once

#include "output/atomic_write.h"
#include "output/file_list.h"

#include <ashlar/base/parameters.h>

#include <functional>
#include <memory>

namespace ashlar {

/// The folder that `Output/Directory` names.
std::filesystem::path output_path(const Parameters& parameters);

/// That folder, as one run or other command writes to it. Where a file of an earlier run is in the way, all
/// of that run's files go where `Output/Earlier results` says. A file that Ashlar did not write is never
/// touched. A name may have one subfolder, as in `data/first`. All but the accessors is collective, and
/// throws ComputationError on all ranks.
class OutputDirectory {
public:
  /// Creates the folder and its parents.
  OutputDirectory(const Parameters& parameters, MPI_Comm communicator);

  const std::filesystem::path& path() const { return path_; }
  MPI_Comm communicator() const { return communicator_; }
  /// The files of this run. Only the first rank knows them.
  const FileList::Group& own_files() const { return own_; }

  /// Keeps other runs out while this object lives, and removes the drafts that killed ones have left.
  void lock();
  /// Whether some run wrote this file, or was about to.
  bool is_claimed(const std::string& name) const;
  /// Takes over this file and the others of the run that wrote it, to replace them in place.
  void continue_run_of(const std::string& name);
  /// Fails now if writing such files would fail later for a foreign one. `#` stands for any digits.
  void expect_free(const std::vector<std::string>& patterns) const;

  /// Makes way for the first rank's `names` and records them, so that any rank may write them.
  void claim(const std::vector<std::string>& names) const;
  /// Creates a subfolder for runs of their own. It is moved with this run's files, but never deleted.
  void claim_folder(const std::string& name) const;
  /// Writes the first rank's `content` atomically.
  void write(const std::string& name, std::string_view content) const;
  /// The same for a file that holds each rank's part in turn.
  void write_in_parts(const std::string& name, std::string_view part) const;
  /// Removes those of this run's files that `is_outdated` picks.
  void discard(const std::function<bool(const std::string&)>& is_outdated) const;

private:
  void at_folder(const std::function<void()>& work) const;
  FileList list_of_others() const;
  void retire(const FileList::Group& group) const;

  std::filesystem::path path_;
  MPI_Comm communicator_;
  std::string place_;
  bool keeps_earlier_;
  std::unique_ptr<DiskFile> lock_;
  mutable FileList::Group own_;
};

/// `name` with a `#` for each run of digits.
std::string pattern_of(std::string_view name);

} // namespace ashlar
