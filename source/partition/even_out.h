#pragma once

#include "partition/weights.h"

#include <span>

namespace ashlar {

/// Mends a partition of a graph that one rank holds whole. Gives each empty part a cell, then passes cells on
/// from the heaviest part until the imbalance is within `tolerated`, or the cells are too coarse for that. No
/// part ends more than one cell above the mean, or above what is tolerated.
void even_out(const CellGraph& whole, const Weights& weights, double tolerated, std::span<int> part_of_cell);

} // namespace ashlar
