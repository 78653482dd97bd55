#pragma once

#include "forms/equation.h"
#include "partition/loads.h"
#include "space/space.h"

namespace ashlar {

/// What loads want to know of the owned cells, from a look at their centres. Collective.
template <int dim>
std::vector<CellFacts> cell_facts(const Equation<dim>& equation, const Space<dim>& space);

} // namespace ashlar
