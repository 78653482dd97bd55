#pragma once

#include "partition/graph.h"

namespace ashlar {

/// What is asked of a partition.
struct Quota {
  int parts = 1;
  double imbalance = 1; ///< the largest load over the mean
};

/// The loads as positive integers, which add up alike in any order.
///
/// A cell that outweighs a whole part counts as just one part: nothing can lighten its own, and the others
/// should share the rest evenly. So no weight is above `total / parts`.
struct Weights {
  Quota quota;
  std::vector<std::int64_t> of_cell;
  std::int64_t total = 0;             ///< over all ranks
  std::int64_t cells = 0;             ///< of all ranks
  int parts = 1;                      ///< that can get a cell
  std::int64_t heaviest_ordinary = 0; ///< of the cells that are not worth a whole part
  /// The quota's, but at least (total + (parts − 1) heaviest_ordinary) / parts. That much can always be met,
  /// since the lightest part has room for any cell of a part that is over it.
  std::int64_t most_per_part = 0;

  std::int64_t share() const { return total / parts; }
  /// What `most_per_part` allows.
  double imbalance() const {
    return total > 0 ? static_cast<double>(most_per_part) * parts / static_cast<double>(total) : 1;
  }
};

/// Throws unless there is a part, and all loads are finite and not negative. Collective.
Weights weigh(const CellGraph& graph, Quota quota);

} // namespace ashlar
