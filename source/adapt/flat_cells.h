#pragma once

#include "adapt/reference.h"
#include "space/hp_mesh.h"

namespace ashlar {

/// Makes the refinements of continuous elements agree across the long faces of flat cells.
///
/// A wave along such a cell costs far less than any change across it, so it is nearly the same in all cells
/// of a stack, and the poorest of them sets the error of all. No cell's own forecast shows that. So what one
/// cell gains, the next few across its long faces gain too, and flat cells lose nothing. Collective.
template <int dim>
void refine_stacks_alike(const Skeleton<dim>& skeleton, const std::vector<Reference>& references,
                         std::vector<Refinement>& refinements);

} // namespace ashlar
