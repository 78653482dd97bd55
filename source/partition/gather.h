#pragma once

#include "partition/weights.h"

namespace ashlar {

/// Cuts by a method that needs the whole graph, on the first rank. The method sees the same graph however the
/// ranks share it: cells in the order of their keys, and their edges in the same order. Collective.
std::vector<int> cut_gathered(const CellGraph& graph, const Weights& weights,
                              std::vector<int> (*serial)(const CellGraph&, const Weights&));

} // namespace ashlar
