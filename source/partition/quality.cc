#include "partition/quality.h"

#include "partition/graph_halo.h"
#include "partition/part_pairs.h"

#include <numeric>

namespace ashlar {
namespace {

/// For each cell, the first one that it is connected to within its part and this rank.
std::vector<int> local_roots(const CellGraph& graph, const GraphHalo& halo,
                             std::span<const int> part_of_cell) {
  const auto cells = static_cast<int>(graph.nodes.size());
  std::vector<int> roots(cells, -1);
  std::vector<int> pending;
  for (int root = 0; root < cells; ++root) {
    if (roots[root] >= 0)
      continue;
    roots[root] = root;
    pending.push_back(root);
    while (!pending.empty()) {
      const int cell = pending.back();
      pending.pop_back();
      for (std::size_t edge = graph.first_edge[cell]; edge < graph.first_edge[cell + 1]; ++edge)
        if (const int other = halo.across(edge);
            other < cells && roots[other] < 0 && part_of_cell[other] == part_of_cell[cell]) {
          roots[other] = root;
          pending.push_back(other);
        }
    }
  }
  return roots;
}

/// The least cell number of each component spreads from rank to rank, and the cell that keeps its own counts
/// it.
std::vector<std::int64_t> count_components(const CellGraph& graph, const GraphHalo& halo,
                                           std::span<const int> part_of_cell, int parts) {
  const auto cells = static_cast<int>(graph.nodes.size());
  const std::vector<int> roots = local_roots(graph, halo, part_of_cell);
  std::vector<std::pair<int, int>> root_and_ghost;
  for (int cell = 0; cell < cells; ++cell)
    for (std::size_t edge = graph.first_edge[cell]; edge < graph.first_edge[cell + 1]; ++edge)
      if (const int other = halo.across(edge); other >= cells && part_of_cell[other] == part_of_cell[cell])
        root_and_ghost.emplace_back(roots[cell], other);

  const std::int64_t first = sum_before(cells, graph.communicator);
  std::vector<std::int64_t> labels(cells);
  std::iota(labels.begin(), labels.end(), first);
  for (std::int64_t changes = 1; changes > 0; changes = reduced(changes, MPI_SUM, graph.communicator)) {
    changes = 0;
    const std::vector<std::int64_t> seen = halo.extended(picked(labels, roots));
    for (const auto& [root, ghost] : root_and_ghost)
      if (seen[ghost] < labels[root]) {
        labels[root] = seen[ghost];
        ++changes;
      }
  }

  std::vector<std::int64_t> components(parts);
  for (int cell = 0; cell < cells; ++cell)
    if (roots[cell] == cell && labels[cell] == first + cell)
      ++components[part_of_cell[cell]];
  reduce_each(components, MPI_SUM, graph.communicator);
  return components;
}

/// An entry for each cell here and each neighbour of it in another part, with the interface DoFs between
/// them.
std::vector<PartPair> cut_contacts(const CellGraph& graph, const GraphHalo& halo,
                                   std::span<const int> part_of_cell) {
  std::vector<PartPair> contacts;
  std::vector<int> met;
  for (std::size_t cell = 0; cell < graph.nodes.size(); ++cell) {
    met.clear();
    for (std::size_t edge = graph.first_edge[cell]; edge < graph.first_edge[cell + 1]; ++edge) {
      const int other = halo.across(edge);
      if (part_of_cell[other] == part_of_cell[cell])
        continue;
      if (std::ranges::find(met, other) == met.end()) {
        met.push_back(other);
        contacts.push_back({part_of_cell[cell], part_of_cell[other], 0});
      }
      contacts.end()[std::ranges::find(met, other) - met.end()].amount += graph.edges[edge].interface_dofs;
    }
  }
  return contacts;
}

} // namespace

PartitionQuality assess(const CellGraph& graph, std::span<const int> part_of_cell, int parts) {
  const GraphHalo halo(graph);
  const std::vector<int> with_halo = halo.extended(std::vector(part_of_cell.begin(), part_of_cell.end()));
  const std::vector<std::int64_t> components = count_components(graph, halo, with_halo, parts);
  std::vector<PartPair> contacts = cut_contacts(graph, halo, with_halo);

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
