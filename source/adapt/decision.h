#pragma once

#include "basis/basis.h"

#include <functional>

namespace ashlar {

/// Chooses between h and p for a marked cell; a plug-in.
struct Decision {
  /// Whether to raise the degree of the cell with these coefficients, and not split it.
  std::function<bool(int dim, const Basis& basis, const double* coefficients)> prefers_degree;
};

/// By what factor the cell's Legendre coefficients fall from one degree to the next, at its highest degrees.
double legendre_decay(int dim, const Basis& basis, const double* coefficients);

} // namespace ashlar
