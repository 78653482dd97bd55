#pragma once

#include "mesh/import/file_mesh.h"

namespace ashlar {

/// The mean of some of an element's corners, which have one bit each in `subset`.
Vertex middle_of(const std::vector<Vertex>& vertices, std::span<const unsigned> corners, unsigned subset);

/// How an element of a file departs from the straight one between its corners.
class Curvature {
public:
  Curvature(const FileMesh& file, const FileElement& element);

  bool is_straight() const { return humps_.empty(); }
  /// Of a quadrilateral or hexahedron.
  Bulges bulges() const;
  /// At the point that is this combination of the corners of a simplex or a quadrilateral.
  Vertex at(const std::array<double, 4>& weights) const;

private:
  /// How far the node in the middle of an edge, face or cell lies from where its border would put it.
  struct Hump {
    unsigned corners;
    Vertex height;
  };

  const ElementKind* kind_;
  std::vector<Hump> humps_;
};

} // namespace ashlar
