#pragma once

#include <set>

namespace ashlar::benchmark {

/// What this rank has asked of MPI, the libraries' calls included.
struct Traffic {
  std::set<int> partners;
  double messages = 0;
  double bytes_sent = 0;
  double collectives = 0;
  /// What those brought here.
  double bytes_collected = 0;
};

/// Since the last call.
Traffic take_traffic();

} // namespace ashlar::benchmark
