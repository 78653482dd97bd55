#pragma once

#include "partition/graph.h"

#include <span>

namespace ashlar {

/// What one part holds, and has in common with the others.
struct PartFigures {
  std::int64_t cells = 0;
  std::int64_t dofs = 0;
  double load = 0;
  std::int64_t interface_dofs = 0; ///< of its cut faces
  int neighbors = 0;
  int components = 0; ///< that faces connect
};

struct PartitionQuality {
  double imbalance = 1;            ///< the largest load over the mean
  std::int64_t cut_faces = 0;      ///< pairs of face neighbours in different parts, each once
  std::int64_t interface_dofs = 0; ///< of all faces between such pairs
  int max_neighbors = 0;
  int disconnected_parts = 0;
  std::vector<PartFigures> parts;
};

/// The same on all ranks. Collective.
PartitionQuality assess(const CellGraph& graph, std::span<const int> part_of_cell, int parts);

/// Renames the parts so that as many DoFs as it readily can stay in the part that they were in `before`, and
/// returns how many, over all ranks, still move. Collective.
std::int64_t keep_in_place(const CellGraph& graph, std::span<const int> before, std::span<int> part_of_cell,
                           int parts);

} // namespace ashlar
