#pragma once

#include "basis/basis.h"

#include <functional>

namespace ashlar {

struct MarkedCell {
  int dim;
  const Basis& basis;
  const double* coefficients;
  /// The root of its indicator, and what that would be if its last refinement had met a smooth solution.
  double error;
  double predicted_error;
  /// Whether it holds one of `Adaptation/Singular points`.
  bool has_singular_point;
};

/// Chooses between h and p for a marked cell; a plug-in.
struct Decision {
  /// Whether to raise the cell's degree, and not split it.
  std::function<bool(const MarkedCell&)> prefers_degree;
};

/// By what factor the cell's Legendre coefficients fall from one degree to the next, at its highest degrees.
double legendre_decay(int dim, const Basis& basis, const double* coefficients);

/// A function that is analytic a cell's width beyond the cell decays by 0.17 or faster; at a singular vertex
/// the factor climbs towards 1 with the degree.
constexpr double slowest_smooth_decay = 0.3;

} // namespace ashlar
