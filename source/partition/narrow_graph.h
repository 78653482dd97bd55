#pragma once

#include "partition/exchange.h"
#include "partition/weights.h"

#include <ashlar/base/errors.h>

#include <cmath>
#include <limits>
#include <string>

namespace ashlar {

/// This rank's cells as METIS and Scotch take them: in their own integers, and with one edge for each
/// neighbour. No list's data are null, which to them would mean that there is no such list.
template <typename Integer>
struct NarrowGraph {
  std::vector<Integer> weights;
  std::vector<Integer> first_edge{0};
  std::vector<Integer> neighbors;
  std::vector<Integer> edge_weights;

  /// Collective.
  NarrowGraph(const CellGraph& graph, const Weights& of_cells, const std::string& library) {
    const auto edges = reduced<std::int64_t>(std::ssize(graph.edges), MPI_SUM, graph.communicator);
    if (std::max(edges, of_cells.cells) > std::numeric_limits<Integer>::max() / 2)
      throw ComputationError("The mesh has more faces than this build of " + library + " can count.");
    weights.reserve(graph.nodes.size() + 1);
    for (const std::int64_t weight : of_cells.of_cell)
      weights.push_back(narrowed(weight, of_cells.total));

    std::int64_t interface_dofs = 0;
    for (const CellGraph::Edge& edge : graph.edges)
      interface_dofs += edge.interface_dofs;
    interface_dofs = reduced(interface_dofs, MPI_SUM, graph.communicator);
    neighbors.reserve(graph.edges.size() + 1);
    edge_weights.reserve(graph.edges.size() + 1);
    std::vector<CellGraph::Edge> faces;
    for (std::size_t cell = 0; cell < graph.nodes.size(); ++cell) {
      faces.assign(graph.edges.begin() + graph.first_edge[cell],
                   graph.edges.begin() + graph.first_edge[cell + 1]);
      std::ranges::sort(faces, {}, &CellGraph::Edge::neighbor);
      for (std::size_t face = 0; face < faces.size(); ++face) {
        if (face == 0 || faces[face].neighbor != faces[face - 1].neighbor) {
          neighbors.push_back(static_cast<Integer>(faces[face].neighbor));
          edge_weights.push_back(0);
        }
        edge_weights.back() += narrowed(faces[face].interface_dofs, interface_dofs);
      }
      first_edge.push_back(static_cast<Integer>(neighbors.size()));
    }
  }

private:
  /// The libraries add weights up in those integers, so a large total is scaled down to an eighth of their
  /// range.
  static Integer narrowed(std::int64_t weight, std::int64_t total) {
    const double scale = std::min(1., std::numeric_limits<Integer>::max() / 8. / static_cast<double>(total));
    return std::max<Integer>(1, static_cast<Integer>(std::llrint(static_cast<double>(weight) * scale)));
  }
};

} // namespace ashlar
