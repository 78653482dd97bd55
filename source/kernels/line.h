#pragma once

#include "kernels/matrix.h"

namespace ashlar::kernels {

constexpr int highest_degree = 16;

/// Values and derivatives of 1D functions: a row per point, a column per function.
struct Table {
  Factor values;
  Factor slopes;
};

/// A 1D basis on [0, 1], as the kernels see it. A cell's coefficients form a tensor with axis 0 fastest.
struct Line {
  int size = 0;
  /// Only this many functions, counted from an end, have a value or a slope there.
  int layers = 0;
  int value_layers = 0; ///< and this many a value
  Table ends;           ///< at 0 and 1

  Factor at_gauss_points; ///< of the rule with `size` points
  Factor collocation;     ///< differentiates a polynomial given by its values at those points

  Factor mass;
  // Each times the inverse of the mass matrix:
  Factor stiffness; ///< ∫ φ'ᵢ φ'ⱼ
  Factor advection; ///< ∫ φᵢ φ'ⱼ
  Table lifts;      ///< `ends`

  /// The first of the layers at an end.
  int first_layer(int end) const { return end == 0 ? 0 : size - layers; }
};

} // namespace ashlar::kernels
