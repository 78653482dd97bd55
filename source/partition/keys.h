#pragma once

#include "partition/ordering.h"

namespace ashlar {

/// Fine enough for cells 2^-29 of the domain wide, and coarse enough that centroids which differ only by
/// round-off coincide.
constexpr int lattice_bits = 40;

using LatticePoint = std::array<std::uint64_t, 3>;

/// The centroids on a lattice through the bounding cube, which has the lower corner and the longest side of
/// the box around all ranks' bounds and centroids. Collective.
std::vector<LatticePoint> lattice_points(const CellGraph& graph);

/// For p4est's order.
std::vector<SortKey> morton_keys(const CellGraph& graph);

/// For the order along the Hilbert curve through the bounding cube. Collective.
std::vector<SortKey> hilbert_keys(const CellGraph& graph);

/// For the order along a coordinate axis. Collective.
std::vector<SortKey> axis_keys(const CellGraph& graph, int axis);

} // namespace ashlar
