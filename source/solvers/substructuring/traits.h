#pragma once

#include "solvers/substructuring/subdomain.h"

namespace ashlar {

/// Of the owned unknowns, with the owned cells in those parts. Collective.
template <int dim>
std::vector<UnknownTraits> traits_of_unknowns(const Unknowns<dim>& unknowns, std::vector<int> parts);

} // namespace ashlar
