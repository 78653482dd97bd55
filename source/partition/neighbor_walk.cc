#include "partition/exchange.h"
#include "partition/methods.h"
#include "partition/runs.h"

namespace ashlar {
namespace {

std::optional<int> lightest_unvisited_neighbor(const CellGraph& graph, int cell,
                                               const std::vector<bool>& visited) {
  std::optional<int> lightest;
  for (std::size_t edge = graph.first_edge[cell]; edge < graph.first_edge[cell + 1]; ++edge) {
    const auto other = static_cast<int>(graph.edges[edge].neighbor);
    if (!visited[other] && (!lightest || graph.nodes[other].load < graph.nodes[*lightest].load))
      lightest = other;
  }
  return lightest;
}

/// From a dead end, the walk retraces its steps to the last cell that has an unvisited neighbour.
std::vector<int> walk_through(const CellGraph& graph) {
  std::vector<int> walk;
  std::vector<int> trail;
  std::vector<bool> visited(graph.nodes.size());
  const auto visit = [&](int cell) {
    visited[cell] = true;
    walk.push_back(cell);
    trail.push_back(cell);
  };
  for (int start = 0; start < std::ssize(graph.nodes); ++start) {
    if (!visited[start])
      visit(start);
    while (!trail.empty())
      if (const std::optional<int> next = lightest_unvisited_neighbor(graph, trail.back(), visited))
        visit(*next);
      else
        trail.pop_back();
  }
  return walk;
}

} // namespace

std::vector<int> cut_neighbor_walk(const CellGraph& whole, const Weights& weights) {
  const std::vector<int> walk = walk_through(whole);
  return put_back(balanced_runs(picked(weights.of_cell, walk), weights.parts, whole.communicator), walk);
}

} // namespace ashlar
