#pragma once

#include "forms/form.h"
#include "space/traces.h"

namespace ashlar {

/// Squares of norms, summed over the cells.
struct ErrorIntegrals {
  double value = 0;          ///< ∫ e²
  double gradient = 0;       ///< ∫ |∇e|²
  double energy = 0;         ///< ∫ K∇e·∇e + max(c, 0) e²
  double exact_gradient = 0; ///< ∫ |∇u|²
  double mean = 0;           ///< ∫ e, which is no square
  std::vector<double> mean_by_body{};
};

/// Of e = u − uₕ, for the equation's exact solution u. Cells in which Gauss's rule does not resolve u, as at
/// a singular point, are subdivided until it does. Collective.
template <int dim>
ErrorIntegrals integrate_error(const Form<dim>& form, const DiscreteFunction<dim>& solution);

/// The coefficients of an energy norm at points of a cell.
template <int dim>
using NormCoefficients = std::function<void(CellIndex, const Samples<dim>&, std::vector<Coefficients<dim>>&)>;

/// The same in any norm, against any value that is followed by its gradient.
template <int dim>
ErrorIntegrals integrate_error(const Field<dim>& exact, const NormCoefficients<dim>& norm,
                               const DiscreteFunction<dim>& solution);

/// ∫ K g·g for the error g of the discrete gradient ∇uₕ + r([uₕ]) + l(β·[uₕ]). Collective.
template <int dim>
double integrate_discrete_gradient_error(const Form<dim>& form, const DiscreteFunction<dim>& solution);

} // namespace ashlar
