#pragma once

#include <chrono>
#include <iosfwd>
#include <string_view>

namespace ashlar {

/// Whether a person sees standard output on a terminal, also when it passes through `mpirun`.
bool output_reaches_terminal();

/// A line on a terminal that is overwritten in place, and leaves nothing behind.
class ProgressLine {
public:
  using Clock = std::chrono::steady_clock;

  explicit ProgressLine(std::ostream& terminal) : terminal_(terminal) { erase(); }
  ~ProgressLine() { erase(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  /// Does nothing within a second of `erase` or a quarter of one of the last update, so short work is quiet.
  void show(std::string_view text, Clock::time_point now = Clock::now());

  /// Makes room for other output.
  void erase();

private:
  std::ostream& terminal_;
  Clock::time_point quiet_until_;
  bool visible_ = false;
};

} // namespace ashlar
