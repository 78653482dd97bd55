#pragma once

#include "partition/graph.h"
#include "space/space.h"

namespace ashlar {

/// The owned cells as partitioners take them. Collective.
template <int dim>
CellGraph cell_graph(const Space<dim>& space, std::span<const double> loads);

} // namespace ashlar
