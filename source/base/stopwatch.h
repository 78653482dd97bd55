#pragma once

#include <mpi.h>

#include <algorithm>
#include <limits>

namespace ashlar {

/// Wall-clock time of collective work: that of the slowest rank, the same on all.
class Stopwatch {
public:
  explicit Stopwatch(MPI_Comm communicator) : communicator_(communicator) { lap(); }

  /// The seconds since the last lap. Collective.
  double lap() {
    double seconds = MPI_Wtime() - start_;
    MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, communicator_);
    start_ = MPI_Wtime();
    return seconds;
  }

  /// Runs `work` while the watch stands still.
  template <typename Work>
  void leave_out(const Work& work) {
    const double elapsed = MPI_Wtime() - start_;
    work();
    start_ = MPI_Wtime() - elapsed;
  }

private:
  MPI_Comm communicator_;
  double start_ = 0;
};

/// The time of one call of `work`: the best of several rounds, each long enough to measure. Collective.
template <typename Work>
double best_seconds(MPI_Comm communicator, const Work& work, double budget = 1) {
  Stopwatch watch(communicator);
  work(); // also warms the caches
  const int calls = static_cast<int>(std::clamp(0.01 / watch.lap(), 1., 1e5));
  double best = std::numeric_limits<double>::infinity();
  for (int round = 0; round < 5 || (budget > 0 && round < 100); ++round) {
    for (int call = 0; call < calls; ++call)
      work();
    const double seconds = watch.lap();
    best = std::min(best, seconds / calls);
    budget -= seconds;
  }
  return best;
}

} // namespace ashlar
