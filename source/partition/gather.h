#pragma once

#include "partition/partitioner.h"

namespace ashlar {

/// Cuts by a method that needs the whole graph, on the first rank. The method sees the same graph however the
/// ranks share it: cells in the order of their keys, and one edge for each neighbour, in the same order.
/// Collective.
std::vector<int> cut_gathered(const CellGraph& graph, int parts, const Partitioner& serial);

} // namespace ashlar
