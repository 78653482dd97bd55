#pragma once

#include <deal.II/base/point.h>

namespace ashlar {

/// @cond
namespace detail {
template <int dim>
struct Quadrature;
}
/// @endcond

/// Where a weak form's cell term is evaluated.
template <int dim>
struct CellPoint {
  dealii::Point<dim> x; ///< the position
  double time = 0;      ///< 0 in a steady form
  double h = 0;         ///< the cell's least width
  int degree = 0;       ///< the cell's
  long material = 0;    ///< the cell's id in the mesh; the lowest, if it has several

  /// @cond
  const detail::Quadrature<dim>* quadrature = nullptr; // lets a Formula evaluate all its points at once
  int index = 0;
  /// @endcond
};

/// Where a face or boundary term is evaluated. As a CellPoint it belongs to the cell inside.
template <int dim>
struct FacePoint : CellPoint<dim> {
  dealii::Tensor<1, dim> normal; ///< from inside to outside
  /// What keeps SIPG stable here for a diffusion of 1, or γp²/h if `Discretization/Penalty` gives γ.
  double penalty = 0;
  bool at_boundary = false; ///< never on a periodic side
  long boundary = 0;        ///< there, the face's id in the mesh; the lowest, if it has several
  CellPoint<dim> outside;   ///< the same point in the other cell; at the boundary, in the same one
};

} // namespace ashlar
