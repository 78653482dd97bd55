#pragma once

#include "mesh/description.h"

namespace ashlar {

/// The number of a quadratic cell's nodes.
constexpr unsigned nodes_of_dimension(int dimension) {
  return node_between((1U << dimension) - 1, (1U << dimension) - 1) + 1;
}

/// The map of a cell or face less its first corner, in plain numbers: for checking a mesh, not for computing
/// on it.
class CellPolynomial {
public:
  /// Without corners, the bulges alone.
  CellPolynomial(int dimension, const std::vector<Vertex>& vertices, std::span<const unsigned> corners,
                 std::span<const Vertex> bulges = {});

  int dimension() const { return dimension_; }
  bool is_curved() const { return is_curved_; }

  /// Unit coordinates past the dimension must be zero.
  Vertex value(const Vertex& unit) const;
  /// The derivatives along the axes, and unit vectors past the dimension.
  std::array<Vertex, 3> tangents(const Vertex& unit) const;

private:
  struct Term {
    std::array<std::uint8_t, 3> factors; ///< per axis: 1 − ξ, 4ξ(1 − ξ) or ξ
    Vertex coefficient;
  };

  void add_term(unsigned node, const Vertex& coefficient);

  int dimension_;
  bool is_curved_;
  std::array<Term, nodes_of_dimension(3)> terms_;
  unsigned size_ = 0;
};

/// Whether the Jacobian is positive throughout, not negative. Anything else refuses the mesh, with the cause
/// and the element's number.
bool is_right_handed(const CellPolynomial& cell, long number, const MeshDescription& mesh);

} // namespace ashlar
