#pragma once

#include "partition/local_graph.h"
#include "partition/weights.h"

namespace ashlar::refinement {

/// What cutting one interface DoF costs. Costs are integers, which add up alike in any order, and this unit
/// leaves digits for the smaller cost of moving a DoF.
constexpr std::int64_t cost_per_interface_dof = 1024;

/// The part that a node was in during the cycle before, and what leaving that costs.
struct Home {
  int part = -1;
  std::int64_t cost = 0;
};

/// The cells, or clusters of them.
struct Level {
  LocalGraph graph;
  std::vector<std::uint64_t> names;  ///< with the halo; see node_names
  std::vector<std::int64_t> weights; ///< with the halo
  bool has_homes = false;
  std::vector<Home> homes{}; ///< with the halo

  /// Over all ranks.
  std::int64_t node_count() const { return graph.halo.global_count(); }

  /// Without homes. Collective.
  static Level of_cells(const CellGraph& graph, const Weights& weights);
};

/// A level of clusters, and where the nodes and ghosts of the finer level are in its lists.
struct Coarsening {
  Level level;
  std::vector<int> cluster_of;
  std::vector<int> parts; ///< with the halo
};

/// Joins nodes of one part and one home into clusters of at most that weight. Neighbours that prefer each
/// other form a pair, and then single nodes join the pair that they prefer. A node prefers the edge with the
/// largest weight² / (the product of its nodes' weights), which keeps clusters compact and even (Holtgrewe,
/// Sanders and Schulz, IPDPS 2010). `parts` has the halo. Collective.
Coarsening coarsen(const Level& fine, const std::vector<int>& parts, std::int64_t most_weight,
                   std::uint64_t seed);

} // namespace ashlar::refinement
