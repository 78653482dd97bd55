#pragma once

#include "adapt/reference.h"
#include "space/unknowns.h"

namespace ashlar {

/// With continuity a face has the lowest degree of its cells, so a cell's degree costs its neighbours
/// accuracy too: a boundary layer, with the energy of the trace that is cut off. This notes that in each
/// owned cell's reference, and returns the squared errors that the present degrees cause so. Collective.
template <int dim>
std::vector<double> note_burdens(const Unknowns<dim>& unknowns, std::vector<Reference>& references);

} // namespace ashlar
