#pragma once

#include "forms/form.h"

namespace ashlar {

/// ∫ f and ∫ |f| over a cell, by the load's own rule.
struct Production {
  double net = 0;
  double gross = 0;
};

/// The right-hand side: the source, and the boundary data in every term that holds them. If `productions` is
/// given, it receives one for each owned cell. Collective.
template <int dim>
Vector assemble_load(const Form<dim>& form, std::vector<Production>* productions = nullptr);

} // namespace ashlar
