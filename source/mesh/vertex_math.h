#pragma once

#include "mesh/description.h"

#include <cmath>

namespace ashlar {

inline void add_scaled(Vertex& sum, double factor, const Vertex& term) {
  for (int axis = 0; axis < 3; ++axis)
    sum[axis] += factor * term[axis];
}

inline Vertex difference(const Vertex& a, const Vertex& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline double dot(const Vertex& a, const Vertex& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Vertex cross(const Vertex& a, const Vertex& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double length_of(const Vertex& a) {
  return std::sqrt(dot(a, a));
}

/// Of the edges at a cell's first corner.
inline double shortest_edge_of(const MeshDescription& mesh, unsigned cell) {
  const std::span<const unsigned> corners = mesh.corners(cell);
  double shortest = HUGE_VAL;
  for (unsigned corner = 1; corner < corners.size(); corner *= 2)
    shortest =
        std::min(shortest, length_of(difference(mesh.vertices[corners[corner]], mesh.vertices[corners[0]])));
  return shortest;
}

} // namespace ashlar
