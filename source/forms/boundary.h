#pragma once

#include "forms/selection.h"
#include "space/skeleton.h"

namespace ashlar {

enum class BoundaryKind : std::uint8_t { dirichlet, neumann, robin };

/// u = g, K∇u·n = g, or K∇u·n + a u = g.
template <int dim>
struct BoundaryCondition {
  BoundaryKind kind;
  std::optional<Field<dim>> data;     ///< g; none if the exact solution gives it
  std::optional<Field<dim>> transfer; ///< Robin's a
};

/// The `Boundary` parameters: which condition holds on which face.
template <int dim>
class BoundaryConditions {
public:
  BoundaryConditions(const Parameters& parameters, const Scope& scope, const Domain<dim>& domain,
                     bool has_exact_solution);

  /// Throws InputError if two parameters claim the face.
  const BoundaryCondition<dim>& at(const Cell<dim>& cell, const Face& face) const;

  /// Where the Neumann data were given, for messages.
  const std::string& neumann_place() const;

private:
  struct Group {
    Selection<dim> selection;
    std::vector<BoundaryCondition<dim>> conditions;
  };

  std::vector<Group> groups_; ///< by kind
  std::optional<BoundaryCondition<dim>> rest_;
};

} // namespace ashlar
