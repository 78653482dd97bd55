#pragma once

#include "solvers/subdomains.h"
#include "solvers/substructuring/substructured_system.h"

namespace ashlar {

/// Its modes are the rigid ones. A scalar has each function's integral over the cut faces in place of the
/// constant, so that moments are means. Collective.
template <int dim>
SubstructureLayout layout_of(const Unknowns<dim>& unknowns, const Subdomains& subdomains);

} // namespace ashlar
