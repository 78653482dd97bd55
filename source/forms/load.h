#pragma once

#include "forms/form.h"

namespace ashlar {

/// The right-hand side: the source, and the boundary data in every term that holds them. Collective.
template <int dim>
Vector assemble_load(const Form<dim>& form);

/// Throws InputError unless the source and the Neumann data of a floating problem cancel. With
/// convection, only a solve can tell by how much they fail to: that is `excess`. Collective.
template <int dim>
void expect_balanced_data(const Form<dim>& form, std::optional<double> excess = {});

} // namespace ashlar
