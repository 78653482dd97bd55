#pragma once

#include "space/space.h"

#include <functional>

namespace ashlar {

/// By the rule of a weak form's cell term, so that this is what a conservative form conserves. Collective.
template <int dim>
double integral_of(const Space<dim>& space, const Vector& function);

/// Projection in unit coordinates keeps a function's integral only in affine cells. In the others, a density
/// in the coarse cell's coordinates can travel with it, and then restore it cell by cell.
/// @{
template <int dim>
bool is_all_affine(const Space<dim>& space);
template <int dim>
Vector density_of(const Space<dim>& space, const Vector& function);
template <int dim>
void restore_integrals(const Space<dim>& space, const Vector& density, Vector& function);
/// @}

} // namespace ashlar
