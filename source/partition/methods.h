#pragma once

#include "partition/weights.h"

namespace ashlar {

/// Walks on to the unvisited neighbour of lowest load, and cuts the walk into runs. For `cut_gathered`.
std::vector<int> cut_neighbor_walk(const CellGraph& whole, const Weights& weights);

/// METIS's k-way partition. For `cut_gathered`.
std::vector<int> cut_by_metis(const CellGraph& whole, const Weights& weights);

/// PT-Scotch's recursive bisection, if the build has that library. Collective.
std::vector<int> cut_by_scotch(const CellGraph& graph, const Weights& weights);

/// One of Zoltan's geometric methods, by its name there. Collective.
std::vector<int> cut_by_zoltan(const CellGraph& graph, const Weights& weights, const char* method);

} // namespace ashlar
