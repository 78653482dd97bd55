#include "partition/quality.h"

#include "partition/part_pairs.h"
#include "partition/pieces.h"

#include <numeric>

namespace ashlar {
namespace {

/// The cell that gives a piece its name counts it.
std::vector<std::int64_t> count_components(const LocalGraph& graph, std::span<const int> part_of_cell,
                                           std::span<const std::uint64_t> names, int parts) {
  const std::vector<std::uint64_t> pieces = pieces_of(graph, part_of_cell, names);
  std::vector<std::int64_t> components(parts);
  for (int cell = 0; cell < graph.size(); ++cell)
    if (pieces[cell] == names[cell])
      ++components[part_of_cell[cell]];
  reduce_each(components, MPI_SUM, graph.communicator());
  return components;
}

/// An entry for each cell here and each neighbour of it in another part, with the interface DoFs between
/// them.
std::vector<PartPair> cut_contacts(const LocalGraph& graph, std::span<const int> part_of_cell) {
  std::vector<PartPair> contacts;
  std::vector<int> met;
  for (int cell = 0; cell < graph.size(); ++cell) {
    met.clear();
    for (const auto [other, interface_dofs] : graph.edges_of(cell)) {
      if (part_of_cell[other] == part_of_cell[cell])
        continue;
      if (std::ranges::find(met, other) == met.end()) {
        met.push_back(other);
        contacts.push_back({part_of_cell[cell], part_of_cell[other], 0});
      }
      contacts.end()[std::ranges::find(met, other) - met.end()].amount += interface_dofs;
    }
  }
  return contacts;
}

} // namespace

PartitionQuality assess(const CellGraph& graph, std::span<const int> part_of_cell, int parts) {
  const LocalGraph local = local_graph(graph);
  const std::vector<int> with_halo =
      local.halo.extended(std::vector(part_of_cell.begin(), part_of_cell.end()));
  const std::vector<std::int64_t> components =
      count_components(local, with_halo, node_names(graph, local.halo), parts);
  std::vector<PartPair> contacts = cut_contacts(local, with_halo);

  PartitionQuality quality;
  quality.cut_faces = reduced<std::int64_t>(std::ssize(contacts), MPI_SUM, graph.communicator) / 2;

  std::vector<double> loads(parts);
  std::vector<std::int64_t> cells(parts);
  std::vector<std::int64_t> dofs(parts);
  std::vector<std::int64_t> interface_dofs(parts);
  std::vector<std::int64_t> neighbors(parts);
  for (std::size_t cell = 0; cell < graph.nodes.size(); ++cell) {
    ++cells[part_of_cell[cell]];
    dofs[part_of_cell[cell]] += graph.nodes[cell].dofs;
    loads[part_of_cell[cell]] += graph.nodes[cell].load;
  }
  for (const PartPair& border : sum_by_pair(std::move(contacts), parts, graph.communicator)) {
    ++neighbors[border.part];
    interface_dofs[border.part] += border.amount;
  }
  reduce_each(loads, MPI_SUM, graph.communicator);
  for (std::vector<std::int64_t>* counts : {&cells, &dofs, &interface_dofs, &neighbors})
    reduce_each(*counts, MPI_SUM, graph.communicator);

  for (int part = 0; part < parts; ++part)
    quality.parts.push_back({cells[part], dofs[part], loads[part], interface_dofs[part],
                             static_cast<int>(neighbors[part]), static_cast<int>(components[part])});
  if (const double total = std::reduce(loads.begin(), loads.end()); total > 0)
    quality.imbalance = std::ranges::max(loads) / total * parts;
  quality.interface_dofs = std::reduce(interface_dofs.begin(), interface_dofs.end()) / 2;
  quality.max_neighbors = static_cast<int>(std::ranges::max(neighbors));
  quality.disconnected_parts =
      static_cast<int>(std::ranges::count_if(components, [](std::int64_t n) { return n > 1; }));
  return quality;
}

} // namespace ashlar
