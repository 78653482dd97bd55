#pragma once

#include <mpi.h>

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <vector>

namespace ashlar {

/// A cell's place on p4est's curve. It identifies the cell, whichever rank has it.
struct CurveKey {
  std::uint64_t tree = 0;
  std::uint64_t position = 0;
  auto operator<=>(const CurveKey&) const = default;
};

/// This rank's cells of a mesh, as partitioners see them. The ranks may share the cells in any way, and in
/// any order. Cells are numbered globally rank after rank.
struct CellGraph {
  struct Node {
    CurveKey key;
    std::array<double, 3> centroid{};
    double load = 1;
    int dofs = 1;
  };
  /// A face, from one of its cells. Each is listed from both, and at a hanging face each fine part is one.
  struct Edge {
    std::int64_t neighbor = 0; ///< by its global number; never the cell itself
    int interface_dofs = 1;
  };
  struct Box {
    std::array<double, 3> lower{};
    std::array<double, 3> upper{};
  };

  int dim = 0;
  MPI_Comm communicator = MPI_COMM_SELF;
  /// Around the domain, or just this rank's cells: the ranks' boxes are joined. It aligns the Hilbert curve
  /// with a graded mesh, which the centroids alone cannot do.
  std::optional<Box> bounds;
  std::vector<Node> nodes;
  /// Node i has the edges from `first_edge[i]` to just before `first_edge[i + 1]`. Two cells of a small
  /// periodic mesh can share two faces.
  std::vector<std::size_t> first_edge{0};
  std::vector<Edge> edges;
};

} // namespace ashlar
