#include "partition/local_graph.h"

#include "base/collective.h"
#include "base/hash.h"

namespace ashlar {

NodeHalo::NodeHalo(std::span<const std::int64_t> first_of_rank, std::vector<std::int64_t> wanted,
                   MPI_Comm communicator)
    : communicator_(communicator), first_(first_of_rank[rank_in(communicator)]),
      own_count_(static_cast<int>(first_of_rank[rank_in(communicator) + 1] - first_)),
      global_count_(first_of_rank.back()), ghosts_(std::move(wanted)) {
  std::erase_if(ghosts_,
                [&](std::int64_t number) { return number >= first_ && number < first_ + own_count_; });
  std::ranges::sort(ghosts_);
  ghosts_.erase(std::unique(ghosts_.begin(), ghosts_.end()), ghosts_.end());
  ghosts_.shrink_to_fit();

  std::vector<int> counts(first_of_rank.size() - 1);
  for (std::size_t rank = 0; rank < counts.size(); ++rank)
    counts[rank] = static_cast<int>(std::ranges::lower_bound(ghosts_, first_of_rank[rank + 1]) -
                                    std::ranges::lower_bound(ghosts_, first_of_rank[rank]));
  requests_ = Exchange(counts, communicator);
  for (const std::int64_t number : requests_.send(ghosts_))
    requested_.push_back(static_cast<int>(number - first_));
}

LocalGraph local_graph(const CellGraph& graph) {
  const std::vector<std::int64_t> first = first_of_each_rank(graph.nodes.size(), graph.communicator);
  const int rank = rank_in(graph.communicator);
  std::vector<std::int64_t> elsewhere;
  for (const CellGraph::Edge& edge : graph.edges)
    if (edge.neighbor < first[rank] || edge.neighbor >= first[rank + 1])
      elsewhere.push_back(edge.neighbor);

  LocalGraph local{{first, std::move(elsewhere), graph.communicator}, graph.first_edge};
  local.edges.reserve(graph.edges.size());
  for (const CellGraph::Edge& edge : graph.edges)
    local.edges.push_back({local.halo.index_of(edge.neighbor), edge.interface_dofs});
  return local;
}

std::vector<std::uint64_t> node_names(const CellGraph& graph, const NodeHalo& halo) {
  std::vector<std::uint64_t> names;
  names.reserve(halo.size());
  for (const CellGraph::Node& node : graph.nodes)
    names.push_back(scrambled(scrambled(node.key.tree) + node.key.position));
  return halo.extended(std::move(names));
}

} // namespace ashlar
