#include "forms/coverage.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "forms/composite_rule.h"

#include <fmt/format.h>

#include <set>

namespace ashlar {
namespace {

/// Of a boundary. A condition such as `x < 1e-6` for one side takes that much of the next, which is not
/// meant.
constexpr double least_listed_share = 1e-5;

template <int dim>
std::string idle_warning(const Selection<dim>& selection, int clause, std::string_view noun) {
  const std::string conditions = selection.conditions_of(clause);
  return fmt::format("{}: the clause {} selects no {} that is not taken already", selection.place(),
                     conditions.empty() ? "with the value " + strings::excerpt(selection.values()[clause])
                                        : strings::printable(conditions),
                     noun);
}

template <int dim>
std::string describe(const BoundaryClauses<dim>& clauses, int number) {
  const auto& [kind, value, index] = clauses.all()[number];
  const bool is_insulated = kind == BoundaryKind::neumann && value == "0";
  const std::string what =
      is_insulated ? "no flux" : fmt::format("{} {}", name_of(kind), strings::printable(value));
  const std::string conditions = index ? clauses.selection(kind).conditions_of(*index) : "";
  return !index               ? what + ", by default"
         : conditions.empty() ? what
                              : what + " " + strings::printable(conditions);
}

/// For each label, the area on which each clause holds.
template <int dim>
std::vector<std::map<int, double>> areas_by_label(const BoundaryClauses<dim>& clauses,
                                                  const Skeleton<dim>& skeleton) {
  const Labels& labels = skeleton.domain().boundaries();
  // A region's candidates are few, so one list of all regions' serves for the sum.
  std::vector<std::size_t> first{0};
  for (unsigned region = 0; region < labels.regions.size(); ++region)
    first.push_back(first.back() + clauses.layout_of({.both = {}, .region = region}).cases.size());
  std::vector<double> areas(first.back());
  on_all_ranks(skeleton.communicator(), [&] {
    Samples<dim> samples;
    for (const Face& face : skeleton.faces()) {
      if (!face.at_boundary())
        continue;
      const auto& layout = clauses.layout_of(face);
      const CellMap<dim>& map = skeleton.cell(face.both[0].cell).map;
      samples.reinit(map, Grid(dim, face.both[0], 1));
      for (const auto& [clause, share] :
           shares_of(layout.clause, skeleton.domain(), map, face.both[0].number)) {
        const auto place = std::ranges::find(layout.cases, std::optional(clause), &Case::clause);
        areas[first[face.region] + (place - layout.cases.begin())] += share * samples.measure();
      }
    }
  });
  mpi::sum(areas, skeleton.communicator(), areas);

  std::vector<std::map<int, double>> by_label(labels.all.size());
  for (unsigned region = 0; region < labels.regions.size(); ++region)
    for (std::size_t k = first[region];
         const Case& each : clauses.layout_of({.both = {}, .region = region}).cases)
      if (const double area = areas[k++]; area > 0)
        for (const int label : labels.regions[region])
          by_label[label][*each.clause] += area;
  return by_label;
}

} // namespace

template <int dim>
std::map<int, double> shares_of(const Field<dim>& numbers, const Domain<dim>& domain, const CellMap<dim>& map,
                                std::optional<int> face) {
  Samples<dim> whole;
  whole.reinit(map, face ? Grid(dim, FaceSide::whole(dim, 0, *face), 1) : Grid(dim, Rule::gauss(1)));
  const Subdivision<dim> subdivision(domain, map, face, {&numbers});
  if (!subdivision.is_needed())
    return {{static_cast<int>(numbers.at(whole.points()[0])), 1}};
  std::map<int, double> shares;
  std::vector<double> values;
  CompositeRule<dim> rule(subdivision, whole);
  rule.for_each_piece([&] {
    numbers.sample(rule.samples(), values);
    for (int q = 0; q < rule.samples().size(); ++q)
      shares[static_cast<int>(values[q])] += rule.samples().unit_weight(q);
  });
  return shares;
}

template <int dim>
Coverage boundary_coverage(const BoundaryClauses<dim>& clauses, const Skeleton<dim>& skeleton) {
  const Labels& labels = skeleton.domain().boundaries();
  const std::vector<std::map<int, double>> areas = areas_by_label(clauses, skeleton);
  const int by_default = static_cast<int>(clauses.all().size()) - 1;
  std::set<int> used{by_default};
  std::vector<std::string> defaulted;
  std::vector<std::pair<std::string, std::vector<std::string>>> groups; // what holds, and on which labels
  std::map<std::string, std::size_t> group_of;
  for (int label = 0; label < std::ssize(areas); ++label) {
    double total = 0;
    for (const auto& [clause, area] : areas[label])
      total += area;
    const std::string title = strings::printable(labels.all[label].title());
    std::vector<std::string> parts;
    for (const auto& [clause, area] : areas[label]) {
      used.insert(clause);
      const bool is_whole = area > (1 - least_listed_share) * total;
      if (area < least_listed_share * total)
        continue;
      parts.push_back(describe(clauses, clause) +
                      (is_whole ? "" : fmt::format(", on {:.3g}%", 100 * area / total)));
      if (clause == by_default)
        defaulted.push_back(is_whole ? title : "part of " + title);
    }
    const std::string text = parts.empty() ? "periodic" : strings::joined(parts, "; ");
    const auto [entry, is_new] = group_of.try_emplace(text, groups.size());
    if (is_new)
      groups.push_back({text, {}});
    groups[entry->second].second.push_back(title);
  }

  Coverage coverage{{"Boundary conditions:"}, {}};
  for (const auto& [text, titles] : groups)
    coverage.lines.push_back(fmt::format("  {}: {}", strings::joined(titles), text));
  for (int number = 0; const auto& [kind, value, index] : clauses.all())
    if (!used.contains(number++) && index != clauses.selection(kind).rest())
      coverage.warnings.push_back(idle_warning(clauses.selection(kind), *index, "part of the boundary"));
  const auto& fallback = clauses.all().back();
  if (by_default > 0 && fallback.kind == BoundaryKind::dirichlet && fallback.value == "0" &&
      !defaulted.empty())
    coverage.warnings.push_back(fmt::format(
        "no key names {}, and without a Boundary/Dirichlet such sides are held at 0. Add 'rest: 0' to "
        "Boundary/Neumann to insulate them, or to Boundary/Dirichlet to hold them",
        strings::joined(defaulted)));
  return coverage;
}

template <int dim>
std::vector<std::string> idle_clauses(const Selection<dim>& selection, const Skeleton<dim>& skeleton) {
  if (!selection.has_conditions())
    return {};
  // Entry 0 stands for no clause.
  std::vector<int> is_used(1 + selection.values().size());
  on_all_ranks(skeleton.communicator(), [&] {
    std::map<std::optional<int>, Field<dim>> numbers; // by the clause that names the material
    for (const CellIndex index : skeleton.owned_cells()) {
      const Cell<dim>& cell = skeleton.cell(index);
      const std::optional<int> named = selection.naming(cell.material);
      if (!numbers.contains(named))
        numbers.try_emplace(
            named,
            std::vector{choose(selection.cases_in(cell.material), [](int clause) { return 1 + clause; })},
            selection.place());
      for (const auto& [number, share] : shares_of(numbers.at(named), skeleton.domain(), cell.map))
        is_used[number] = 1;
    }
  });
  mpi::max(is_used, skeleton.communicator(), is_used);
  std::vector<std::string> warnings;
  for (int clause = 0; clause < std::ssize(selection.values()); ++clause)
    if (is_used[1 + clause] == 0 && clause != selection.rest())
      warnings.push_back(idle_warning(selection, clause, "part of the domain"));
  return warnings;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::map<int, double> shares_of(const Field<dim>&, const Domain<dim>&, const CellMap<dim>&,       \
                                           std::optional<int>);                                              \
  template Coverage boundary_coverage(const BoundaryClauses<dim>&, const Skeleton<dim>&);                    \
  template std::vector<std::string> idle_clauses(const Selection<dim>&, const Skeleton<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
