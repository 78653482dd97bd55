#pragma once

#include "output/comparison.h"

namespace ashlar {

/// The `Partition` parameters to use for one number of parts.
struct Recommendation {
  int parts = 0;
  std::string method;
  bool refines = false;
  std::string load;
  std::string text; ///< which says so, and why
};

/// For each number of parts that has several records, the one whose operator is fastest: by its parts' own
/// times if those were measured, and else by the model. Times within a twentieth count as equal. Among those,
/// plain `morton` comes first, then the fewest DoFs moved, then the smallest interface.
std::vector<Recommendation> recommend(std::span<const PartitionRecord> records);

} // namespace ashlar
