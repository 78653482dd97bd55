#include "mesh/import/curvature.h"

#include "mesh/cell_polynomial.h"
#include "mesh/vertex_math.h"

#include <bit>

namespace ashlar {
namespace {

/// The first and the last of a set of corners; in a quadrilateral or hexahedron, they lie opposite.
std::array<unsigned, 2> ends_of(unsigned corners) {
  return {static_cast<unsigned>(std::countr_zero(corners)), std::bit_width(corners) - 1U};
}

/// What a mesher's rounding puts into the middle node of a straight edge or face. All cells that share it
/// come to the same figure, so they stay joined.
double rounding_noise(const std::vector<Vertex>& vertices, std::span<const unsigned> corners, unsigned subset,
                      const Vertex& middle) {
  double radius = 0;
  for (unsigned corner = 0; corner < corners.size(); ++corner)
    if ((subset >> corner & 1U) == 1)
      radius = std::max(radius, length_of(difference(vertices[corners[corner]], middle)));
  return 1e-8 * radius + 2e-15 * length_of(middle);
}

} // namespace

Vertex middle_of(const std::vector<Vertex>& vertices, std::span<const unsigned> corners, unsigned subset) {
  // Summing offsets keeps a coordinate exact that all the corners have.
  const Vertex& first = vertices[corners[std::countr_zero(subset)]];
  Vertex offset{};
  for (unsigned corner = 0; corner < corners.size(); ++corner)
    if ((subset >> corner & 1U) == 1)
      add_scaled(offset, 1, difference(vertices[corners[corner]], first));
  Vertex middle = first;
  add_scaled(middle, 1. / std::popcount(subset), offset);
  return middle;
}

Curvature::Curvature(const FileMesh& file, const FileElement& element) : kind_(element.kind) {
  // The middle of a line only changes the pace along it.
  if (kind_->nodes() == kind_->corners() || kind_->dimension() == 1)
    return;
  const std::vector<Vertex>& vertices = file.mesh.vertices;
  const std::array<unsigned, 8> corners = file.corners_of(element);
  for (const int size : {2, 4, 8})
    for (unsigned node = 0; node < kind_->nodes(); ++node) {
      const unsigned subset = kind_->corners_of(node);
      if (std::popcount(subset) != size)
        continue;
      const Vertex middle = middle_of(vertices, corners, subset);
      Vertex height = difference(vertices[file.nodes_of(element)[node]], middle);
      for (const Hump& lower : humps_)
        if ((lower.corners & subset) == lower.corners)
          add_scaled(height, -1. * std::popcount(lower.corners) / size, lower.height);
      if (length_of(height) > rounding_noise(vertices, corners, subset, middle))
        humps_.push_back({subset, height});
    }
}

Bulges Curvature::bulges() const {
  Bulges bulges(is_straight() ? 0 : nodes_of_dimension(kind_->dimension()));
  for (const Hump& hump : humps_) {
    const auto [first, last] = ends_of(hump.corners);
    bulges[node_between(first, last)] = hump.height;
  }
  return bulges;
}

Vertex Curvature::at(const std::array<double, 4>& weights) const {
  if (!kind_->is_simplex() && !is_straight())
    return CellPolynomial(2, {}, {}, bulges()).value({weights[1] + weights[3], weights[2] + weights[3], 0});
  Vertex sum{};
  for (const Hump& hump : humps_) {
    const auto [first, last] = ends_of(hump.corners);
    add_scaled(sum, 4 * weights[first] * weights[last], hump.height);
  }
  return sum;
}

} // namespace ashlar
