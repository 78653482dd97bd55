#pragma once

#include "space/space.h"

namespace ashlar {

/// The functions that a diffusion or an elastic stress may not feel: first each component's constant, and
/// then, if the components can be a vector's, the rotations about the mesh's middle. Collective.
template <int dim>
std::vector<Vector> rigid_modes(const Space<dim>& space);

} // namespace ashlar
