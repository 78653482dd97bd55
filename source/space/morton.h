#pragma once

#include "space/skeleton.h"

namespace ashlar {

/// The owned cells in the order of the curve along which the ranks follow each other.
template <int dim>
std::vector<CellIndex> morton_order(const Skeleton<dim>& skeleton);

} // namespace ashlar
