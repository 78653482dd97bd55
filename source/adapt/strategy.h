#pragma once

#include "adapt/decision.h"
#include "space/hp_mesh.h"

namespace ashlar {

/// The refinement of each owned cell, and what the limits on level and degree left undone.
struct Proposal {
  std::vector<Refinement> refinements;
  bool is_marked = false; ///< by the indicators, not uniformly
  /// Over all ranks, as are the rest.
  std::uint64_t refined_cells = 0;
  /// Before 2:1 balance adds some.
  std::uint64_t dofs = 0;
  /// The sum of the indicators of the cells that can be refined no further.
  double beyond_reach = 0;
};

/// How the mesh changes from one cycle to the next.
class Strategy {
public:
  explicit Strategy(const Parameters& parameters);

  bool adapts() const { return splits_ || raises_; }
  /// What stops the refinement of a cell, as part of a sentence.
  std::string limits(int deepest_level) const;

  /// Collective.
  template <int dim>
  Proposal propose(const Space<dim>& space, const Vector& solution, std::vector<double> indicators) const;

private:
  bool splits_;
  bool raises_;
  bool is_uniform_;
  int highest_degree_;
  double fraction_;
  const Decision* decision_;
};

} // namespace ashlar
