#pragma once

#include "forms/boundary_clauses.h"

namespace ashlar {

/// The share of a cell or a face on which a formula of whole numbers has each of its values.
template <int dim>
std::map<int, double> shares_of(const Field<dim>& numbers, const Domain<dim>& domain, const CellMap<dim>& map,
                                std::optional<int> face = {});

/// Where the clauses turn out to hold, in the user's terms.
struct Coverage {
  /// A heading, and a line for each boundary.
  std::vector<std::string> lines;
  std::vector<std::string> warnings;
};

/// It warns of clauses that select nothing, and of sides that are held at 0 because no key names them.
/// Collective.
template <int dim>
Coverage boundary_coverage(const BoundaryClauses<dim>& clauses, const Skeleton<dim>& skeleton);

/// A warning for each clause of a key by material that selects nothing. Collective.
template <int dim>
std::vector<std::string> idle_clauses(const Selection<dim>& selection, const Skeleton<dim>& skeleton);

} // namespace ashlar
