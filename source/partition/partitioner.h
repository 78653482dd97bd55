#pragma once

#include "partition/weights.h"

#include <functional>

namespace ashlar {

/// A way to cut a mesh; a plug-in.
struct Partitioner {
  /// What it makes of the imbalance that it is allowed.
  enum class Balance {
    best,   ///< It balances as well as it can.
    traded, ///< It spends the allowance on a smaller cut.
    own,    ///< It is an app's, and its parts stand as they are.
  };

  /// The part of each of this rank's cells, from 0 to below `weights.parts`; an app's own may use all of
  /// `weights.quota.parts`. Collective.
  std::function<std::vector<int>(const CellGraph& graph, const Weights& weights)> cut;
  Balance balance = Balance::best;
};

} // namespace ashlar
