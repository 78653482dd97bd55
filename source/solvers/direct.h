#pragma once

#include "solvers/system.h"

namespace ashlar {

/// Whether a direct solve is quicker with the cells' bubbles condensed first, and safe. Collective.
template <int dim>
bool gains_from_condensation(const BilinearForm<dim>& form);

/// The factorization of a system. With `condenses`, its whole matrix is never assembled. Collective.
template <int dim>
std::unique_ptr<LinearOperator> factorize(const System<dim>& system, bool condenses);

} // namespace ashlar
