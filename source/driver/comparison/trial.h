#pragma once

#include "output/comparison.h"
#include "space/hp_mesh.h"

namespace ashlar {

/// A way to share cells, and its names.
struct Contender {
  Contestant names;
  Sharing sharing;
};

/// One cycle's mesh as far as partitioners care, with the DoFs of all components.
struct MeshSnapshot {
  std::vector<CellFacts> facts;
  CellGraph graph;
  std::vector<Lineage> lineages;
  int components;

  /// Collective.
  template <int dim>
  MeshSnapshot(const HpMesh<dim>& mesh, int component_count);
};

/// One contender and number of parts, which partitions each mesh of a run as that run would on so many ranks.
/// All is collective.
class PartitionTrial {
public:
  PartitionTrial(const Contender& contender, int parts)
      : sharing_(&contender.sharing), record_{contender.names, parts} {}

  /// Cuts the next mesh, whose loads it sets.
  void follow(MeshSnapshot& mesh);
  /// Cuts the last mesh afresh at each of those imbalances, if the method can trade.
  void trace_trade_off(const MeshSnapshot& mesh, std::span<const double> imbalances);

  const std::vector<int>& part_of_cell() const { return part_of_cell_; }
  PartitionRecord& record() { return record_; }

private:
  const Sharing* sharing_;
  PartitionRecord record_;
  std::vector<int> part_of_cell_;
};

} // namespace ashlar
