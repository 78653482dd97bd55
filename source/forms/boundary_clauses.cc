#include "forms/boundary_clauses.h"

#include "base/collective.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> dirichlet_parameter(
    "Boundary/Dirichlet", "", range::text("where: value; where: value"),
    "The solution's value on parts of the boundary. A 'where' is a list of boundary names or ids, of "
    "where(condition), or rest. The value 'exact' is the exact solution's. Without "
    "this key, all that no other key names takes the exact solution's value, or 0; with it, that has no "
    "flux.");
const Parameter<std::string> neumann_parameter(
    "Boundary/Neumann", "", range::text("where: value; where: value"),
    "K grad u . n on parts of the boundary, with n pointing outward. The value 'exact' is derived from the "
    "exact solution.");
const Parameter<std::string>
    robin_parameter("Boundary/Robin", "", range::text("where: [a, g]; where: [a, g]"),
                    "K grad u . n + a u = g on parts of the boundary; g may be 'exact'.");

constexpr std::array all_kinds{BoundaryKind::dirichlet, BoundaryKind::neumann, BoundaryKind::robin};

/// Throws InputError if a boundary condition names a periodic side.
template <int dim>
void refuse_periodic_labels(const Selection<dim>& selection, const Domain<dim>& domain) {
  const Labels& labels = domain.boundaries();
  for (const std::array<int, 2>& pair : domain.periodic_pairs())
    for (const int label : pair)
      for (unsigned region = 0; region < labels.regions.size(); ++region)
        if (labels.regions[region] == std::vector{label} && selection.naming(region))
          throw InputError(fmt::format("{}: '{}' is periodic, so it takes no condition", selection.place(),
                                       labels.all[label].title()));
}

} // namespace

std::string_view name_of(BoundaryKind kind) {
  return std::array{"Dirichlet", "Neumann", "Robin"}[static_cast<int>(kind)];
}

template <int dim>
const Parameter<std::string>& BoundaryClauses<dim>::parameter_of(BoundaryKind kind) {
  return *std::array{&dirichlet_parameter, &neumann_parameter, &robin_parameter}[static_cast<int>(kind)];
}

template <int dim>
BoundaryClauses<dim>::BoundaryClauses(const Parameters& parameters, const Scope& scope,
                                      const Domain<dim>& domain, bool has_exact_solution) {
  std::optional<int> rest;
  for (const BoundaryKind kind : all_kinds) {
    const Selection<dim>& key =
        selections_.emplace_back(parameter_of(kind), parameters, scope, domain.boundaries(), "boundary");
    refuse_periodic_labels(key, domain);
    if (key.rest() && rest)
      parameter_of(kind).refuse(parameters,
                                "the rest of the boundary has a condition from another key already");
    if (key.rest())
      rest = number_of(kind, *key.rest());
    for (int index = 0; const std::string& value : key.values())
      clauses_.push_back({kind, value, index++});
  }
  const bool is_held = selection(BoundaryKind::dirichlet).values().empty();
  clauses_.push_back({is_held ? BoundaryKind::dirichlet : BoundaryKind::neumann,
                      is_held && has_exact_solution ? "exact" : "0",
                      {}});

  std::map<std::vector<int>, int> known;
  for (unsigned region = 0; region < domain.boundaries().regions.size(); ++region) {
    const Cases cases = cases_in(region, rest.value_or(clauses_.size() - 1));
    std::vector<int> numbers;
    for (const Case& each : cases)
      numbers.push_back(*each.clause);
    const auto [entry, is_new] = known.try_emplace(numbers, layouts_.size());
    layout_of_region_.push_back(entry->second);
    if (!is_new)
      continue;
    const std::string& place = selection(clauses_[numbers[0]].kind).place();
    const auto is_dirichlet = [&](int clause) {
      return clauses_[clause].kind == BoundaryKind::dirichlet ? 1 : 0;
    };
    layouts_.push_back({cases,
                        {{choose(cases, [](int clause) { return clause; })}, place},
                        {{choose(cases, is_dirichlet)}, place}});
  }
}

template <int dim>
int BoundaryClauses<dim>::number_of(BoundaryKind kind, int index) const {
  for (int earlier = 0; earlier < static_cast<int>(kind); ++earlier)
    index += static_cast<int>(selections_[earlier].values().size());
  return index;
}

template <int dim>
Cases BoundaryClauses<dim>::cases_in(unsigned region, int rest) const {
  Cases cases;
  for (const BoundaryKind kind : all_kinds) {
    Cases own = selection(kind).cases_in(region);
    if (!selection(kind).naming(region))
      own.pop_back();
    for (Case& each : own)
      each.clause = number_of(kind, *each.clause);
    if (selection(kind).naming(region))
      return own;
    cases.insert(cases.end(), own.begin(), own.end());
  }
  cases.push_back({1, rest});
  return cases;
}

template <int dim>
int BoundaryClauses<dim>::at_center(const Cell<dim>& cell, const Face& face) const {
  const Layout& layout = layout_of(face);
  return layout.cases.size() == 1 ? *layout.cases[0].clause
                                  : static_cast<int>(layout.clause.at(center_of(cell, face)));
}

template <int dim>
void BoundaryClauses<dim>::expect_single_claims(const Skeleton<dim>& skeleton) const {
  on_all_ranks(skeleton.communicator(), [&] {
    for (const Face& face : skeleton.faces()) {
      const auto center = [&] { return center_of(skeleton.cell(face.both[0].cell), face); };
      const Selection<dim>* claimant = nullptr;
      for (const Selection<dim>& key : selections_) {
        if (!face.at_boundary() || !key.find(face.region, center))
          continue;
        if (claimant != nullptr)
          throw InputError(fmt::format("{}: the face at {} has a condition already, from {}", key.place(),
                                       to_text(center()), claimant->place()));
        claimant = &key;
      }
    }
  });
}

template class BoundaryClauses<1>;
template class BoundaryClauses<2>;
template class BoundaryClauses<3>;

} // namespace ashlar
