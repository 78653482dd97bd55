#pragma once

#include "space/skeleton.h"
#include "space/vector.h"

namespace ashlar {

/// Something for each vertex of each of a skeleton's cells, ghosts included.
template <int dim, typename State>
using AtVertices = std::vector<std::array<State, 1 << dim>>;

/// The cell's vertex at a corner of a face; none where that corner hangs.
inline std::optional<int> vertex_at(int dim, const FaceSide& side, int corner) {
  int vertex = side.end() << side.normal_axis();
  for (int k = 0; k + 1 < dim; ++k) {
    const double place = side.axes[k].interval().at(corner >> k & 1);
    if (place == 0.5)
      return {};
    vertex |= static_cast<int>(place) << side.axes[k].axis;
  }
  return vertex;
}

/// Passes states from face to face among the cells around each vertex, until nothing changes.
/// `learn(cell, own, neighbour's)` updates a cell's own state, and returns whether it did. Collective.
template <int dim, typename State, typename Learn>
void spread_around_vertices(const Skeleton<dim>& skeleton, AtVertices<dim, State>& states,
                            const Learn& learn) {
  for (bool has_changed = true; has_changed;) {
    skeleton.halo().share(states);
    has_changed = false;
    for (const Face& face : skeleton.faces())
      for (int corner = 0; corner < 1 << (dim - 1) && !face.at_boundary(); ++corner) {
        const std::array vertices{vertex_at(dim, face.both[0], corner), vertex_at(dim, face.both[1], corner)};
        for (int s = 0; s < 2 && vertices[0] && vertices[1]; ++s)
          if (const CellIndex cell = face.both[s].cell; skeleton.owns(cell))
            has_changed |=
                learn(cell, states[cell][*vertices[s]], states[face.both[1 - s].cell][*vertices[1 - s]]);
      }
    has_changed = mpi::logical_or(has_changed, skeleton.communicator());
  }
}

} // namespace ashlar
