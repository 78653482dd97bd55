#pragma once

#include "forms/form.h"

namespace ashlar {

/// Whether the reaction or a Robin coefficient is negative anywhere, so that the form may be indefinite.
/// Collective.
template <int dim>
bool has_negative_terms(const Form<dim>& form);

} // namespace ashlar
