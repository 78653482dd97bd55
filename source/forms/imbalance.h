#pragma once

#include "forms/load.h"
#include "space/traces.h"

namespace ashlar {

/// How far the fluxes fail to balance the source: Σ ∫ −K∇u·n + ∫ b·∇u + c u − f, body by body.
///
/// Testing the discrete equations with 1 makes that zero on any mesh. It is evaluated without the operator,
/// whose terms cancel only up to round-off, so what is left shows round-off and the solver's error.
struct Imbalance {
  double absolute = 0;
  /// Over about half of all that flows in or out.
  double relative = 0;
};

/// See face_fluxes and assemble_load for the lists. On floating bodies the fluxes are given, and `leak` is
/// what their anchors took up instead. Collective.
template <int dim>
Imbalance imbalance_of(const Form<dim>& form, const DiscreteFunction<dim>& u,
                       std::span<const double> face_fluxes, std::span<const Production> productions,
                       double leak);

} // namespace ashlar
