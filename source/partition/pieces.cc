#include "partition/pieces.h"

#include <numeric>

namespace ashlar {
namespace {

/// For each node, the first one that it is connected to within its part and this rank.
std::vector<int> local_roots(const LocalGraph& graph, std::span<const int> parts) {
  std::vector<int> roots(graph.size());
  std::iota(roots.begin(), roots.end(), 0);
  const auto root_of = [&](int node) {
    while (roots[node] != node)
      node = roots[node] = roots[roots[node]];
    return node;
  };
  for (int node = 0; node < graph.size(); ++node) {
    int root = node;
    for (const LocalGraph::Edge& edge : graph.edges_of(node))
      if (edge.node < node && parts[edge.node] == parts[node]) {
        const int other = root_of(edge.node);
        roots[std::max(root, other)] = std::min(root, other);
        root = std::min(root, other);
      }
  }
  for (int& root : roots)
    root = roots[root];
  return roots;
}

} // namespace

std::vector<std::uint64_t> pieces_of(const LocalGraph& graph, std::span<const int> parts,
                                     std::span<const std::uint64_t> names) {
  const std::vector<int> roots = local_roots(graph, parts);
  std::vector<std::uint64_t> least(names.begin(), names.begin() + graph.size());
  std::vector<std::pair<int, int>> root_and_ghost;
  for (int node = 0; node < graph.size(); ++node) {
    least[roots[node]] = std::min(least[roots[node]], names[node]);
    for (const LocalGraph::Edge& edge : graph.edges_of(node))
      if (edge.node >= graph.size() && parts[edge.node] == parts[node])
        root_and_ghost.emplace_back(roots[node], edge.node - graph.size());
  }

  while (true) { // the least name spreads from rank to rank
    std::vector<std::uint64_t> pieces = picked(least, roots);
    const std::vector<std::uint64_t> seen = graph.halo.ghosts_of(pieces);
    std::int64_t changes = 0;
    for (const auto& [root, ghost] : root_and_ghost)
      if (seen[ghost] < least[root]) {
        least[root] = seen[ghost];
        ++changes;
      }
    if (reduced(changes, MPI_SUM, graph.communicator()) == 0)
      return pieces;
  }
}

} // namespace ashlar
