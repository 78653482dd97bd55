#pragma once

#include "forms/problem.h"
#include "report/viewpoint.h"

namespace ashlar {

/// For each boundary: its name, its conditions, and its lines in the picture unless there are too many.
/// Collective; complete on the first rank.
template <int dim>
Json describe_boundaries(const Problem<dim>& problem, const Plane& plane);

} // namespace ashlar
