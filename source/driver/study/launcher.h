#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ashlar {

/// The physical cores that this process may use.
int available_cores();

/// Starts MPI programs from a process that no launcher has started.
class Launcher {
public:
  /// `command` is split into words as by a shell, with `{ranks}` for their number. Throws InputError if it
  /// cannot work.
  explicit Launcher(std::string command);

  /// Waits for the program, with all its output going to `log`. Returns its exit status, or minus the signal
  /// that ended it. A signal that StopSignals notes is passed on.
  int run(int ranks, const std::vector<std::string>& arguments, const std::filesystem::path& log) const;

private:
  std::vector<std::string> words(int ranks) const;

  std::string command_;
};

} // namespace ashlar
