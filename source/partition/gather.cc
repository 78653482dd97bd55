#include "partition/gather.h"

#include "base/collective.h"
#include "partition/keys.h"

#include <numeric>

namespace ashlar {
namespace {

Exchange towards_first_rank(std::size_t items, MPI_Comm communicator) {
  std::vector<int> counts(size_of(communicator));
  counts[0] = static_cast<int>(items);
  return {counts, communicator};
}

CellGraph renumbered(const CellGraph& graph, std::span<const int> order) {
  std::vector<int> numbers(order.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  numbers = put_back(numbers, order);

  CellGraph result;
  result.dim = graph.dim;
  result.nodes = picked(graph.nodes, order);
  result.edges.reserve(graph.edges.size());
  for (const int cell : order) {
    for (std::size_t edge = graph.first_edge[cell]; edge < graph.first_edge[cell + 1]; ++edge)
      result.edges.push_back({numbers[graph.edges[edge].neighbor], graph.edges[edge].interface_dofs});
    std::ranges::sort(std::span(result.edges).subspan(result.first_edge.back()), {},
                      &CellGraph::Edge::neighbor);
    result.first_edge.push_back(result.edges.size());
  }
  return result;
}

} // namespace

std::vector<int> cut_gathered(const CellGraph& graph, const Weights& weights,
                              std::vector<int> (*serial)(const CellGraph&, const Weights&)) {
  const Exchange cells = towards_first_rank(graph.nodes.size(), graph.communicator);
  std::vector<std::size_t> edge_counts(graph.nodes.size());
  for (std::size_t cell = 0; cell < edge_counts.size(); ++cell)
    edge_counts[cell] = graph.first_edge[cell + 1] - graph.first_edge[cell];

  CellGraph whole;
  whole.dim = graph.dim;
  whole.nodes = cells.send(graph.nodes);
  whole.edges = towards_first_rank(graph.edges.size(), graph.communicator).send(graph.edges);
  for (const std::size_t count : cells.send(std::move(edge_counts)))
    whole.first_edge.push_back(whole.first_edge.back() + count);

  std::vector<int> part_of_cell;
  on_first_rank(graph.communicator, [&] {
    const std::vector<int> order = sorted_indices(morton_keys(whole));
    whole = renumbered(whole, order);
    part_of_cell = put_back(serial(whole, weigh(whole, weights.quota)), order);
  });
  return cells.reply(std::move(part_of_cell));
}

} // namespace ashlar
