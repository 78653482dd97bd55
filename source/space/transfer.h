#pragma once

#include "space/space.h"

namespace ashlar {

/// What becomes of a cell in the next mesh.
struct Refinement {
  bool split = false;
  int degree = 0;
  bool operator==(const Refinement&) const = default;
};

/// A piecewise polynomial on its way to the next mesh, without the space that held it.
struct Migrant {
  std::vector<std::uint8_t> degrees;
  std::vector<double> coefficients;
};

/// The plans that make Forest::adapt refine the owned cells and carry `function` along. `load(degree)` is
/// the work that a cell will cause.
template <int dim>
std::vector<CellPlan> plan_transfer(const Space<dim>& space, const Vector& function,
                                    const std::vector<Refinement>& refinements,
                                    const std::function<double(int degree)>& load);

/// The function on the new mesh: exactly the old one, unless a degree fell.
Migrant finish_transfer(int dim, const std::string& family, const std::vector<Inheritance>& inheritances);

/// A cell's polynomial, or its restriction to a child, projected onto another basis.
void project_cell(int dim, const Basis& from, const double* coefficients, const Basis& to, double* result,
                  std::optional<int> child = {});

/// The coefficients of the polynomial with these values at the basis's own number of Gauss points.
void interpolate_cell(int dim, std::span<const double> values, const Basis& basis, double* result);

} // namespace ashlar
