#pragma once

#include "adapt/reference.h"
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
  /// With a goal, the indicators are products of the primal and the dual error, and this is their sum.
  double goal_bound = 0;
  /// If asked for: for each owned cell, the solution corrected by its local problem. With a goal there are
  /// two lists, and errors are the geometric means of the two.
  std::vector<std::vector<Reference>> references;
  /// Or else there is one list for each component of the solution, and their errors add up.
  bool sums_references = false;
};

/// Solves a problem for the error in each cell, two degrees higher, with the numerical flux on its faces. It
/// adds the jumps, and what even those degrees miss of the solution and the data. Collective.
template <int dim>
Estimate estimate_error(const Form<dim>& form, const DiscreteFunction<dim>& solution, bool keeps_references);

} // namespace ashlar
