#pragma once

#include "output/progress_line.h"

#include <ashlar/output/results.h>

#include <mpi.h>

#include <functional>
#include <iosfwd>
#include <optional>
#include <string_view>

namespace ashlar {

/// What a run tells its user. Only the first rank prints, and nothing here is collective.
class Console {
public:
  Console(std::ostream& log, MPI_Comm communicator);

  void line(std::string_view text);
  /// Goes to standard error.
  void warning(std::string_view text);
  /// The table line of the newest cycle, after the header if it is the first to be printed.
  void cycle(const Results& results);
  /// A transient line, if the log is a terminal. Cheap enough to call in every iteration.
  void progress(std::string_view text);
  /// Runs `work`, during which `progress` also calls `hook`. If the hook is collective, so is `progress`.
  void with_progress_hook(std::function<void()> hook, const std::function<void()>& work);
  /// Why the run ended, the last cycle's probes and fluxes, and the time of each phase.
  void summary(const Results& results);

private:
  void print(std::ostream& stream, std::string_view text);

  std::ostream& log_;
  bool prints_;
  bool has_header_ = false;
  std::optional<ProgressLine> progress_;
  std::function<void()> progress_hook_;
};

} // namespace ashlar
