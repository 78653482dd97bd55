#include "forms/boundary.h"

#include "forms/periodic_labels.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> dirichlet_parameter(
    "Boundary/Dirichlet", "", range::text("where: value; where: value"),
    "The solution's value on parts of the boundary. A 'where' is a list of boundary names or ids, of "
    "where(condition) tested at a face's centre, or rest. The value 'exact' is the exact solution's. Without "
    "this key, all that no other key names takes the exact solution's value, or 0; with it, that has no "
    "flux.");
const Parameter<std::string> neumann_parameter(
    "Boundary/Neumann", "", range::text("where: value; where: value"),
    "K grad u . n on parts of the boundary, with n pointing outward. The value 'exact' is derived from the "
    "exact solution.");
const Parameter<std::string>
    robin_parameter("Boundary/Robin", "", range::text("where: [a, g]; where: [a, g]"),
                    "K grad u . n + a u = g on parts of the boundary; g may be 'exact'.");

/// Takes `exact` out of `[a, exact]`, and says whether it was there.
bool strip_exact_entry(std::string& pair) {
  const std::size_t comma = pair.rfind(',');
  if (comma == std::string::npos || !pair.ends_with(']') ||
      strings::folded(pair.substr(comma + 1, pair.size() - comma - 2)) != "exact")
    return false;
  pair.replace(comma, std::string::npos, ", 0]");
  return true;
}

template <int dim>
BoundaryCondition<dim> parse_condition(BoundaryKind kind, std::string text, const Scope& scope,
                                       const std::string& place) {
  BoundaryCondition<dim> condition{kind, {}, {}};
  if (kind == BoundaryKind::robin) {
    const bool is_exact = strip_exact_entry(text);
    const std::vector<Expression> entries = scope.parse_list(text, 2);
    condition.transfer.emplace(std::vector{entries[0]}, place);
    if (!is_exact)
      condition.data.emplace(std::vector{entries[1]}, place);
  } else if (strings::folded(text) != "exact") {
    condition.data.emplace(std::vector{scope.parse(text)}, place);
  }
  return condition;
}

} // namespace

template <int dim>
BoundaryConditions<dim>::BoundaryConditions(const Parameters& parameters, const Scope& scope,
                                            const Domain<dim>& domain, bool has_exact_solution) {
  for (const auto& entry : {std::pair(BoundaryKind::dirichlet, &dirichlet_parameter),
                            std::pair(BoundaryKind::neumann, &neumann_parameter),
                            std::pair(BoundaryKind::robin, &robin_parameter)}) {
    const Parameter<std::string>& parameter = *entry.second;
    Group group{{parameter, parameters, scope, domain.boundaries(), "boundary"}, {}};
    refuse_periodic_labels(group.selection, domain);
    for (const std::string& text : group.selection.values()) {
      group.conditions.push_back(parsing(parameter, parameters, [&] {
        return parse_condition<dim>(entry.first, text, scope, group.selection.place());
      }));
      if (!group.conditions.back().data && !has_exact_solution)
        parameter.refuse(parameters, "'exact' needs an Equation/Exact solution");
    }
    if (const std::optional<int> clause = group.selection.rest()) {
      if (rest_)
        parameter.refuse(parameters, "the rest of the boundary has a condition from another key already");
      rest_ = group.conditions[*clause];
    }
    groups_.push_back(std::move(group));
  }

  if (!rest_) {
    const bool is_dirichlet = groups_[0].conditions.empty();
    rest_ = parse_condition<dim>(is_dirichlet ? BoundaryKind::dirichlet : BoundaryKind::neumann,
                                 is_dirichlet && has_exact_solution ? "exact" : "0", scope, "");
  }
}

template <int dim>
const BoundaryCondition<dim>& BoundaryConditions<dim>::at(const Cell<dim>& cell, const Face& face) const {
  const auto center = [&] {
    Samples<dim> samples;
    samples.reinit(cell.map, Grid(dim, face.both[0], 1));
    return samples.points()[0];
  };
  const Group* claimant = nullptr;
  const BoundaryCondition<dim>* condition = &*rest_;
  for (const Group& group : groups_)
    if (const std::optional<int> clause = group.selection.find(face.region, center)) {
      if (claimant != nullptr)
        throw InputError(fmt::format("{}: the face at {} has a condition already, from {}",
                                     group.selection.place(), to_text(center()),
                                     claimant->selection.place()));
      claimant = &group;
      condition = &group.conditions[*clause];
    }
  return *condition;
}

template <int dim>
const std::string& BoundaryConditions<dim>::neumann_place() const {
  return groups_[static_cast<int>(BoundaryKind::neumann)].selection.place();
}

template class BoundaryConditions<1>;
template class BoundaryConditions<2>;
template class BoundaryConditions<3>;

} // namespace ashlar
