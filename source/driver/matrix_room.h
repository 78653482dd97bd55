#pragma once

#include "solvers/plan.h"

namespace ashlar {

/// Throws InputError if the plan assembles a matrix that plainly cannot fit in memory. Collective.
template <int dim>
void expect_room_for_matrix(const BilinearForm<dim>& form, const SolverPlan& plan);

} // namespace ashlar
