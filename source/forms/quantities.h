#pragma once

#include "forms/form.h"
#include "space/traces.h"

/// Numbers that describe a solution. All are collective, and the same on all ranks.
namespace ashlar {

/// ∫ v for each basis function v.
template <int dim>
Vector basis_integrals(const Space<dim>& space);

/// For each of the skeleton's faces that is on the boundary, ∫ −K∇u·n by the method's own flux. These balance
/// the source, but with continuous elements only after Dirichlet::flux_corrections.
template <int dim>
std::vector<double> face_fluxes(const Form<dim>& form, const DiscreteFunction<dim>& u);

/// Their sums over each labelled boundary.
template <int dim>
std::vector<std::pair<std::string, double>> boundary_fluxes(const Skeleton<dim>& skeleton,
                                                            std::span<const double> of_faces);

/// ∫ K∇v·∇v + max(c, 0) v², cell by cell, and ∫ max(a, 0) v² on Robin's boundary.
template <int dim>
double energy_of(const Form<dim>& form, const Vector& function);

} // namespace ashlar
