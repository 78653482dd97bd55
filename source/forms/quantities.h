#pragma once

#include "forms/form.h"
#include "space/traces.h"

/// Numbers that describe a solution. All are collective, and the same on all ranks.
namespace ashlar {

/// ∫ v for each basis function v.
template <int dim>
Vector basis_integrals(const Space<dim>& space);

/// −K∇u·n integrated over each labelled boundary, by the method's own flux, so that they balance the source.
/// Continuous elements need `corrections` for that, one for each face.
template <int dim>
std::vector<std::pair<std::string, double>>
boundary_fluxes(const Form<dim>& form, const DiscreteFunction<dim>& u, std::span<const double> corrections);

} // namespace ashlar
