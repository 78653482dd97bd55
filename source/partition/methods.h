#pragma once

#include "partition/graph.h"

namespace ashlar {

/// Walks on to the unvisited neighbour of lowest load, and cuts the walk into runs. For `cut_gathered`.
std::vector<int> cut_neighbor_walk(const CellGraph& whole, int parts);

/// METIS's k-way partition, evened out where it left parts empty or heavy. For `cut_gathered`.
std::vector<int> cut_by_metis(const CellGraph& whole, int parts);

/// One of Zoltan's geometric methods, by its name there. Collective.
std::vector<int> cut_by_zoltan(const CellGraph& graph, int parts, const char* method);

} // namespace ashlar
