#pragma once

#include "basis/basis.h"

#include <optional>
#include <span>

namespace ashlar {

/// A cell's polynomial, or its restriction to a child, projected onto another basis.
void project_cell(int dim, const Basis& from, const double* coefficients, const Basis& to, double* result,
                  std::optional<int> child = {});

/// Adds a child's part of the projection onto its parent's polynomials.
void add_to_parent(int dim, const Basis& from, const double* coefficients, int child, const Basis& to,
                   double* result);

/// The coefficients of the polynomial with these values at the basis's own number of Gauss points.
void interpolate_cell(int dim, std::span<const double> values, const Basis& basis, double* result);

} // namespace ashlar
