#pragma once

#include "weak/site.h"

namespace ashlar {

/// The blocks of the couplings of a site's D that involve a lifting, column by column. `space` has all
/// components.
template <int dim>
void lifted_blocks(const Site<dim>& site, const kernels::PointMatrix& matrix, const Space<dim>& space,
                   const BlockSink& sink);

} // namespace ashlar
