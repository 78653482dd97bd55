#pragma once

#include "adapt/reference.h"
#include "forms/form.h"
#include "space/traces.h"

namespace ashlar {

/// What there is to say if a run ends with some cycle, beyond its estimate. Each is a whole sentence.
struct Caveats {
  /// Why the answer cannot be vouched for on this or any finer mesh. It ends the run.
  std::string obstacle;
  /// Why a tolerance is hard to meet.
  std::string diagnosis;
  std::vector<std::string> warnings;
};

/// Squares of energy norms; the sums are over all ranks.
struct Estimate {
  /// See DataError and cross_point_contrasts.
  struct Causes {
    double modelling = 0;
    double lost_source = 0;
    double cross_point_contrast = 1;
    const std::string* culprit = nullptr;
    double culprit_error = 0;
  };

  std::vector<double> indicators; ///< per owned cell
  std::vector<Causes> causes;     ///< likewise; empty if they are not known
  double error = 0;               ///< the sum of the indicators
  double jumps = 0;               ///< the part of it, and of the true error, that is ∫ σ [uₕ]²
  double diffusion_energy = 0;    ///< ∫ K∇uₕ·∇uₕ
  /// That, and ∫ max(c, 0) (uₕ − ū)² for the constant ū that makes it least on each body.
  double energy = 0;
  /// With a goal, the indicators are products of the primal and the dual error, and this bounds its error.
  double goal_bound = 0;
  /// The part of that which comes from the data, and so can be there without any error in energy.
  double goal_bound_of_data = 0;
  /// Whether the mesh is too coarse for that bound to be trusted.
  bool is_goal_unresolved = false;
  Caveats caveats;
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
