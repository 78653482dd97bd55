// Checks a program's own arrays, and turns them into a CellGraph.

#include "base/collective.h"
#include "base/hash.h"
#include "partition/by_name.h"
#include "partition/exchange.h"

#include <fmt/format.h>

#include <cmath>

namespace ashlar::partitioning {
namespace {

void expect_matching_lengths(const Graph& graph) {
  const auto expect = [](std::string_view name, std::size_t length, std::size_t wanted) {
    if (length != 0 && length != wanted)
      throw InputError(fmt::format("the graph's {} has {} entries, and needs {}", name, length, wanted));
  };
  if (graph.dim < 1 || graph.dim > 3)
    throw InputError(fmt::format("the graph's dim is {}, and must be 1, 2 or 3", graph.dim));
  expect("loads", graph.loads.size(), graph.centers.size());
  expect("dofs", graph.dofs.size(), graph.centers.size());
  expect("first_face", graph.first_face.size(), graph.centers.size() + 1);
  expect("interface_dofs", graph.interface_dofs.size(), graph.neighbors.size());
  if (graph.first_face.empty() ? !graph.neighbors.empty()
                               : graph.first_face.front() != 0 || !std::ranges::is_sorted(graph.first_face) ||
                                     graph.first_face.back() != graph.neighbors.size())
    throw InputError("the graph's first_face must rise from 0 to the number of its neighbors");
}

CellGraph::Node node_of(const Graph& graph, std::size_t cell, std::int64_t number) {
  CellGraph::Node node{{0, static_cast<std::uint64_t>(number)},
                       {},
                       graph.loads.empty() ? 1 : graph.loads[cell],
                       graph.dofs.empty() ? 1 : graph.dofs[cell]};
  std::copy_n(graph.centers[cell].begin(), graph.dim, node.centroid.begin());
  if (!std::ranges::all_of(node.centroid, [](double x) { return std::isfinite(x); }))
    throw InputError(fmt::format("the centre of cell {} is not finite", number));
  if (!std::isfinite(node.load) || node.load < 0 || node.dofs < 0)
    throw InputError(fmt::format("the load or the DoFs of cell {} are negative or not finite", number));
  return node;
}

CellGraph checked_copy(const Graph& graph) {
  expect_mpi();
  const std::vector<std::int64_t> firsts = first_of_each_rank(graph.centers.size(), graph.communicator);
  CellGraph result;
  result.dim = graph.dim;
  result.communicator = graph.communicator;
  std::uint64_t unmatched = 0; // the two listings of a face cancel
  on_all_ranks(graph.communicator, [&] {
    expect_matching_lengths(graph);
    for (std::size_t cell = 0; cell < graph.centers.size(); ++cell) {
      const std::int64_t number = firsts[rank_in(graph.communicator)] + static_cast<std::int64_t>(cell);
      result.nodes.push_back(node_of(graph, cell, number));
      for (std::size_t k = result.edges.size(); !graph.first_face.empty() && k < graph.first_face[cell + 1];
           ++k) {
        const auto [other, cost] = result.edges.emplace_back(
            CellGraph::Edge{graph.neighbors[k], graph.interface_dofs.empty() ? 1 : graph.interface_dofs[k]});
        if (other < 0 || other >= firsts.back() || other == number || cost < 1)
          throw InputError(
              fmt::format("cell {} has the neighbor {} with {} interface DoFs; it must be another "
                          "of the {} cells, with at least 1",
                          number, other, cost, firsts.back()));
        const std::uint64_t face =
            scrambled(scrambled(scrambled(std::min(number, other)) + std::max(number, other)) + cost);
        unmatched += number < other ? face : -face;
      }
      result.first_edge.push_back(result.edges.size());
    }
  });
  MPI_Allreduce(MPI_IN_PLACE, &unmatched, 1, MPI_UINT64_T, MPI_SUM, graph.communicator);
  if (unmatched != 0)
    throw InputError("the graph must list each face from both of its cells, with the same interface DoFs");
  if (reduced<std::int64_t>(graph.dim, MPI_MIN, graph.communicator) !=
      reduced<std::int64_t>(graph.dim, MPI_MAX, graph.communicator))
    throw InputError("the graph's dim differs between ranks");
  return result;
}

} // namespace

std::vector<unsigned int> partition(const Graph& graph, unsigned int n_parts, const AdditionalData& data) {
  return partition(checked_copy(graph), n_parts, data);
}

Quality assess(const Graph& graph, const std::vector<unsigned int>& parts, unsigned int n_parts) {
  return assess(checked_copy(graph), parts, n_parts);
}

} // namespace ashlar::partitioning
