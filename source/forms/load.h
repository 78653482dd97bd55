#pragma once

#include "forms/form.h"

namespace ashlar {

/// The right-hand side: the source, and the boundary data in every term that holds them. Collective.
template <int dim>
Vector assemble_load(const Form<dim>& form);

/// Throws InputError unless the source and the Neumann data of a floating problem cancel. Collective.
template <int dim>
void expect_balanced_data(const Form<dim>& form);

} // namespace ashlar
