#pragma once

#include <mpi.h>

#include <vector>

namespace ashlar {

/// While this lives, SIGINT and SIGTERM are noted instead of ending the process, unless they come again a
/// second later. A write past the limit on file size then fails like any other, too. Signals that the program
/// ignores or handles itself are left alone.
class StopSignals {
public:
  StopSignals();
  ~StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;

  /// The signal that any rank has received, or 0. Collective.
  static int received(MPI_Comm communicator);

private:
  void take_over(int signal, void (*handler)(int));

  std::vector<int> taken_;
};

} // namespace ashlar
