#pragma once

#include "adapt/reference.h"
#include "space/hp_mesh.h"

namespace ashlar {

struct CompetitionRules {
  int lowest_degree = 1;
  int highest_degree = 0;
  /// Of the reduction in the squared error that one step can reach, the share to go for.
  double fraction = 0;
  bool is_continuous = false;
  /// From 0 to 1: how far to trust that coarsening loses only what it is expected to.
  double trust = 1;
  bool sums_references = false; ///< see Estimate
  /// The squared error to be content with, over the present one. Above 1, it lets the mesh coarsen.
  double aim = 0;

  /// What a cell of that degree adds to a mesh.
  int unknowns(int dim, int degree) const { return kernels::power(is_continuous ? degree : degree + 1, dim); }
};

/// Sets one price for an unknown, in squared error, for the whole mesh. Each cell then takes the cheapest of
/// its other degrees, of its children with a degree each, and of merging with its siblings. The price is the
/// highest at which the error falls as far as the rules ask. See Estimate for the references. Collective.
template <int dim>
std::vector<Refinement> compete(const Skeleton<dim>& skeleton,
                                const std::vector<std::vector<Reference>>& references,
                                const CompetitionRules& rules);

} // namespace ashlar
