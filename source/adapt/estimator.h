#pragma once

#include "forms/form.h"
#include "space/traces.h"

namespace ashlar {

/// Squares of energy norms; the sums are over all ranks.
struct Estimate {
  std::vector<double> indicators; ///< per owned cell
  double error = 0;               ///< their sum
  double jumps = 0;               ///< the part of it, and of the true error, that is ∫ σ [uₕ]²
  double diffusion_energy = 0;    ///< ∫ K∇uₕ·∇uₕ
  double energy = 0;              ///< that, and ∫ max(c, 0) uₕ²
};

/// Measures each cell's residual in the dual of its energy norm, and adds the jumps. The residual holds the
/// method's numerical flux, so it is in equilibrium with the cell's load. It is expanded in the cell's
/// Neumann modes up to degree p + 2, each weighted by the inverse of its eigenvalue: that is what the weights
/// h²/p² and h/p of residual estimates stand for, here exact for each mode, direction and degree. Collective.
template <int dim>
Estimate estimate_error(const Form<dim>& form, const DiscreteFunction<dim>& solution);

} // namespace ashlar
