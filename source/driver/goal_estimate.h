#pragma once

#include "adapt/quantity.h"
#include "driver/measurements.h"

namespace ashlar {

/// The built-in equation's estimate for a goal; see goal_bound.h. It reports the goal in `cycle`, and
/// replaces the estimate's indicators and references. What both spaces miss alike is added to its bound:
/// means of data that jump, lost sources, thin layers and cross points. It returns what round-off may change
/// the goal by. Collective.
template <int dim>
double estimate_goal(const Problem<dim>& problem, const DiscreteProblem<dim>& discrete,
                     const Quantity<dim>& quantity, const Vector& solution, Console& console, Cycle& cycle,
                     Measurement& measured);

} // namespace ashlar
