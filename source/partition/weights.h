#pragma once

#include "partition/graph.h"

namespace ashlar {

/// The loads as positive integers, which add up alike in any order.
///
/// A cell that outweighs a whole part counts as just one part: nothing can lighten its own, and the others
/// should share the rest evenly. So no weight is above `total / parts`.
struct Weights {
  std::vector<std::int64_t> of_cell;
  std::int64_t total = 0; ///< over all ranks
  std::int64_t cells = 0; ///< of all ranks
  int parts = 1;          ///< that can get a cell
};

/// Throws unless there is a part, and all loads are finite and not negative. Collective.
Weights weigh(const CellGraph& graph, int parts);

} // namespace ashlar
