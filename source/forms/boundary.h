#pragma once

#include "forms/boundary_clauses.h"

namespace ashlar {

/// u = g, K∇u·n = g, or K∇u·n + a u = g. A Dirichlet condition with an a is the limit of Robin's: u = g / a.
template <int dim>
struct BoundaryCondition {
  BoundaryKind kind;
  Field<dim> transfer; ///< a
  Field<dim> data;     ///< g, as far as it is given
  Field<dim> derived;  ///< 1 where the exact solution gives g, and else 0
};

/// The conditions of the built-in equation. One of them holds on all of a face, but its data follow the
/// clauses from point to point.
template <int dim>
class BoundaryConditions {
public:
  BoundaryConditions(const Parameters& parameters, const Scope& scope, const Domain<dim>& domain,
                     bool has_exact_solution);

  const BoundaryClauses<dim>& clauses() const { return clauses_; }

  /// With the data of all Neumann and Robin clauses.
  const BoundaryCondition<dim>& natural(const Face& face) const { return of(face).natural; }
  const BoundaryCondition<dim>& robin_limit(const Face& face) const { return of(face).robin_limit; }
  /// With the data of all Dirichlet clauses, and this one's where none holds.
  const BoundaryCondition<dim>& dirichlet(const Face& face, int clause) const {
    return of(face).dirichlet.at(clause);
  }

private:
  struct OfLayout {
    BoundaryCondition<dim> natural;
    BoundaryCondition<dim> robin_limit;
    std::map<int, BoundaryCondition<dim>> dirichlet{};
  };
  const OfLayout& of(const Face& face) const { return conditions_[clauses_.layout_index(face)]; }

  BoundaryClauses<dim> clauses_;
  std::vector<OfLayout> conditions_;
};

} // namespace ashlar
