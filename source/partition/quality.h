#pragma once

#include "partition/graph.h"

#include <ashlar/partition/partitioning.h>

#include <span>

namespace ashlar {

using partitioning::PartFigures;
using PartitionQuality = partitioning::Quality;

/// The same on all ranks. Collective.
PartitionQuality assess(const CellGraph& graph, std::span<const int> part_of_cell, int parts);

/// Renames the parts so that as many DoFs as it readily can stay in the part that they were in `before`, and
/// returns how many, over all ranks, still move. Collective.
std::int64_t keep_in_place(const CellGraph& graph, std::span<const int> before, std::span<int> part_of_cell,
                           int parts);

} // namespace ashlar
