#include "driver/comparison/trial.h"

#include "base/stopwatch.h"
#include "space/cell_graph.h"

namespace ashlar {

template <int dim>
MeshSnapshot::MeshSnapshot(const HpMesh<dim>& mesh, int component_count)
    : facts(mesh.facts()), graph(cell_graph(mesh.space(), std::vector(facts.size(), 1.))),
      lineages(mesh.lineages()), components(component_count) {
  for (CellGraph::Node& node : graph.nodes)
    node.dofs *= components;
  for (CellGraph::Edge& edge : graph.edges)
    edge.interface_dofs *= components;
}

template MeshSnapshot::MeshSnapshot(const HpMesh<1>&, int);
template MeshSnapshot::MeshSnapshot(const HpMesh<2>&, int);
template MeshSnapshot::MeshSnapshot(const HpMesh<3>&, int);

void PartitionTrial::follow(MeshSnapshot& mesh) {
  CellGraph& graph = mesh.graph;
  for (std::size_t cell = 0; const double load : sharing_->loads_of(mesh.facts))
    graph.nodes[cell++].load = load;
  std::optional<std::vector<int>> inherited;
  if (!record_.cycles.empty())
    inherited = inherit_entries(mesh.lineages, part_of_cell_, graph.communicator);

  Stopwatch watch(graph.communicator);
  part_of_cell_ = sharing_->recipe().cut(graph, record_.parts, inherited);
  record_.seconds = watch.lap();

  CycleFigures& cycle = record_.cycles.emplace_back();
  if (inherited)
    cycle.moved_dofs = keep_in_place(graph, *inherited, part_of_cell_, record_.parts);
  record_.allowed_imbalance = sharing_->recipe().allowed_imbalance(graph, record_.parts);
  record_.quality = assess(graph, part_of_cell_, record_.parts);
  cycle.imbalance = record_.quality.imbalance;
  cycle.interface_dofs = record_.quality.interface_dofs;
  for (const PartFigures& part : record_.quality.parts)
    cycle.dofs += part.dofs;
}

void PartitionTrial::trace_trade_off(const MeshSnapshot& mesh, std::span<const double> imbalances) {
  Recipe recipe = sharing_->recipe();
  if (!recipe.trades_balance() || record_.parts == 1)
    return;
  for (const double imbalance : imbalances) {
    recipe.imbalance = imbalance;
    const double allowed = recipe.allowed_imbalance(mesh.graph, record_.parts).value_or(imbalance);
    if (!record_.trade_off.empty() && allowed == record_.trade_off.back().allowed_imbalance)
      continue; // the heaviest cell needs more than either
    const bool is_known = record_.cycles.size() == 1 && imbalance == sharing_->recipe().imbalance;
    const PartitionQuality quality =
        is_known ? record_.quality : assess(mesh.graph, recipe.cut(mesh.graph, record_.parts), record_.parts);
    record_.trade_off.push_back({allowed, quality.imbalance, quality.interface_dofs});
  }
}

} // namespace ashlar
