#pragma once

#include "adapt/competition.h"
#include "adapt/decision.h"
#include "adapt/estimator.h"

namespace ashlar {

/// The refinement of each owned cell, and what the limits on level and degree left undone.
struct Proposal {
  std::vector<Refinement> refinements;
  bool is_marked = false; ///< by the indicators, not uniformly
  /// Over all ranks, as are the rest.
  std::uint64_t refined_cells = 0;
  /// Before 2:1 balance adds some. Of continuous elements, only the bubbles are certain.
  std::uint64_t dofs = 0;
  /// No balance and no boundary makes it more.
  std::uint64_t most_dofs = 0;
  /// The share of the indicators that is in cells which can be refined no further.
  double stuck_share = 0;
};

/// How the mesh changes from one cycle to the next.
class Strategy {
public:
  /// Throws InputError if the singular points do not suit the dimension or the decision.
  Strategy(const Parameters& parameters, int dim);

  bool adapts() const { return splits_ || raises_; }
  /// Whether `propose` needs the estimate's references.
  bool needs_references() const { return splits_ && raises_ && decision_ == nullptr; }
  int highest_degree() const { return highest_degree_; }
  /// What stops the refinement of a cell, as part of a sentence.
  std::string limits(int deepest_level) const;

  /// `history` is the error of each cycle so far; see CompetitionRules for `aim`. Collective.
  template <int dim>
  Proposal propose(const HpMesh<dim>& mesh, const Method& method, const Vector& solution,
                   const Estimate& estimate, const std::vector<double>& history, double aim = 0) const;

private:
  template <int dim>
  bool can_split(const Space<dim>& space, CellIndex cell) const;
  template <int dim>
  bool can_raise(const Space<dim>& space, CellIndex cell) const;
  template <int dim>
  bool has_singular_point(const Cell<dim>& cell) const;
  template <int dim>
  std::vector<Refinement> mark_and_decide(const HpMesh<dim>& mesh, const Vector& solution,
                                          const std::vector<double>& indicators) const;

  bool splits_;
  bool raises_;
  bool is_uniform_;
  int highest_degree_;
  double fraction_;
  std::vector<std::vector<double>> singular_points_;
  const Decision* decision_ = nullptr; ///< null if all cells compete
};

} // namespace ashlar
