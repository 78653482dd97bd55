#pragma once

#include <deal.II/base/quadrature.h>
#include <deal.II/fe/fe.h>

namespace ashlar {

/// (i, q): the dual basis of a primitive element on the unit cell, at a rule's points. So coefficient i of
/// the L² projection of f is Σ_q (i, q) w_q f(x_q), with the component of f that function i has. Throws
/// InputError if the rule is too weak.
template <int dim>
dealii::FullMatrix<double> dual_basis_at(const dealii::FiniteElement<dim>& element,
                                         const dealii::Quadrature<dim>& rule);

/// Gauss's rule of p + 2 points, on any reference cell that deal.II has one for.
template <int dim>
dealii::Quadrature<dim> gauss_rule_for(const dealii::ReferenceCell& cell, unsigned int degree) {
  constexpr unsigned int most_points_on_simplex = 4;
  return cell.get_gauss_type_quadrature<dim>(
      cell.is_hyper_cube() ? degree + 2 : std::min(degree + 2, most_points_on_simplex));
}

} // namespace ashlar
