#pragma once

#include "forms/form.h"

namespace ashlar::test {

/// A method as the literature states it, with coefficients as plain functions.
template <int dim>
struct ReferenceSettings {
  Method method;
  double gamma = 0;
  double eta = 0;
  dealii::Tensor<1, dim> beta;
  std::function<dealii::Tensor<2, dim>(const dealii::Point<dim>&)> diffusion;
  std::function<dealii::Tensor<1, dim>(const dealii::Point<dim>&)> convection;
  std::function<double(const dealii::Point<dim>&)> reaction;
};

/// a(u, v) with Dirichlet conditions everywhere, by deal.II's FEValues alone: it shares only the space's
/// DoFHandler and the choice of Gauss rules with the code under test. Collective.
template <int dim>
double reference_form(const Space<dim>& space, const ReferenceSettings<dim>& settings, const Vector& u,
                      const Vector& v);

} // namespace ashlar::test
