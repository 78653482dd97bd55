#pragma once

#include "driver/physics.h"

namespace ashlar {

/// For −∇·(K∇u) + b·∇u + c u = f. Collective.
template <int dim>
std::unique_ptr<Physics<dim>> make_built_in_physics(Problem<dim>& problem, Console& console);

} // namespace ashlar
