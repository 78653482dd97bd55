#include "partition/graph_halo.h"

#include "base/collective.h"

namespace ashlar {

GraphHalo::GraphHalo(const CellGraph& graph) {
  const std::vector<std::int64_t> first = first_of_each_rank(graph.nodes.size(), graph.communicator);
  const std::int64_t begin = first[rank_in(graph.communicator)];
  const std::int64_t cells = std::ssize(graph.nodes);
  const auto is_here = [&](std::int64_t cell) { return begin <= cell && cell < begin + cells; };

  std::vector<std::int64_t> ghosts;
  for (const CellGraph::Edge& edge : graph.edges)
    if (!is_here(edge.neighbor))
      ghosts.push_back(edge.neighbor);
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  const auto ghosts_before = [&](std::int64_t cell) {
    return std::ranges::lower_bound(ghosts, cell) - ghosts.begin();
  };

  across_.reserve(graph.edges.size());
  for (const CellGraph::Edge& edge : graph.edges)
    across_.push_back(static_cast<int>(is_here(edge.neighbor) ? edge.neighbor - begin
                                                              : cells + ghosts_before(edge.neighbor)));

  std::vector<int> counts(first.size() - 1);
  for (std::size_t rank = 0; rank < counts.size(); ++rank)
    counts[rank] = static_cast<int>(ghosts_before(first[rank + 1]) - ghosts_before(first[rank]));
  requests_ = Exchange(counts, graph.communicator);
  for (const std::int64_t cell : requests_.send(std::move(ghosts)))
    requested_.push_back(static_cast<int>(cell - begin));
}

} // namespace ashlar
