#pragma once

#include "adapt/estimator.h"
#include "adapt/quantity.h"
#include "driver/discrete_problem.h"

namespace ashlar {

/// The problem's goal, if it has one. Collective, and throws InputError.
template <int dim>
std::optional<Quantity<dim>> goal_of(const Problem<dim>& problem);

/// The dual-weighted residual, with the dual solution z⁺ taken from a space of higher degrees.
///
/// The residual of uₕ weighted with z⁺ is J(u⁺) − J(uₕ), for the solution u⁺ in that space. This reports it
/// in `cycle`, and replaces the estimate's indicators and references by those of the product of the two
/// errors. Collective.
template <int dim>
void estimate_goal(const Problem<dim>& problem, const DiscreteProblem<dim>& discrete,
                   const Quantity<dim>& quantity, const Vector& solution, Console& console, Cycle& cycle,
                   Estimate& estimate);

} // namespace ashlar
