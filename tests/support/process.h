#pragma once

#include "support/command.h"
#include "support/files.h"

#include <sys/types.h>

#include <functional>

namespace ashlar::test {

/// A program that runs beside the test, under mpirun for several ranks. Not for Parallel suites.
class Process {
public:
  explicit Process(std::vector<std::string> command, int ranks = 1);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// False if the program ends first, or takes minutes.
  bool wait_until(const std::function<bool()>& holds);
  void send(int signal);
  /// The status is negative if a signal ended the program.
  Outcome wait();

private:
  bool has_ended();

  Scratch scratch_;
  pid_t id_ = 0; ///< 0 once it has ended
  int status_ = 0;
};

} // namespace ashlar::test
