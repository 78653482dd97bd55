#pragma once

#include "forms/equation.h"

namespace ashlar {

/// Such as `(0, 1), between left and top`: a vertex at which the Dirichlet data jump by more than a
/// thousandth of their range. The solution's energy and the flux on either side are then infinite. With a
/// `label`, only its rim counts, where the two fluxes do not cancel. Empty if there is none. Collective.
template <int dim>
std::string find_dirichlet_jump(const Equation<dim>& equation, const Skeleton<dim>& skeleton,
                                std::optional<int> label = {});

} // namespace ashlar
