#pragma once

#include "adapt/quantity.h"
#include "driver/measurements.h"

namespace ashlar {

/// The problem's goal, if it has one. Collective, and throws InputError.
template <int dim>
std::optional<Quantity<dim>> goal_of(const Problem<dim>& problem);

/// The dual-weighted residual, with the dual solution z⁺ taken from a space of higher degrees.
///
/// The residual of uₕ weighted with z⁺ is J(u⁺) − J(uₕ), for the solution u⁺ in that space. This reports it
/// in `cycle`, and replaces the estimate's indicators and references by those of the product of the two
/// errors. What both spaces miss alike is added to its bound: means of data that jump, lost sources, thin
/// layers and cross points. It returns what round-off may change the goal by. Collective.
template <int dim>
double estimate_goal(const Problem<dim>& problem, const DiscreteProblem<dim>& discrete,
                     const Quantity<dim>& quantity, const Vector& solution, Console& console, Cycle& cycle,
                     Measurement& measured);

} // namespace ashlar
