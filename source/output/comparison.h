#pragma once

#include "partition/quality.h"

#include <optional>
#include <string>

namespace ashlar {

/// One method, load and number of parts, as `ashlar partition` judged it.
struct PartitionRecord {
  std::string method;
  std::string load;
  int parts = 0;
  PartitionQuality quality;
  /// That changed their part since the cycle before, if there was one.
  std::optional<std::int64_t> moved_dofs;
  double seconds = 0;
  /// Of one application of the operator, by the model.
  double modelled_seconds = 0;

  /// Its field in partition.vtu.
  std::string name() const;
};

/// A method and a load, timed on the ranks at hand.
struct PartitionTiming {
  std::string method;
  std::string load;
  std::uint64_t halo_values = 0;
  double operator_seconds = 0;
  double setup_seconds = 0;
  double solve_seconds = 0;
  std::optional<int> iterations;
};

struct Comparison {
  std::uint64_t cells = 0;
  std::uint64_t dofs = 0;
  int ranks = 1;
  double latency = 0;
  double bandwidth = 0;
  std::vector<PartitionRecord> partitions;
  std::vector<PartitionTiming> timings;
};

std::string to_json(const Comparison& comparison);
std::string to_csv(const Comparison& comparison);
/// For the console.
std::string to_table(const Comparison& comparison);

} // namespace ashlar
