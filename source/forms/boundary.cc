#include "forms/boundary.h"

namespace ashlar {
namespace {

/// See BoundaryCondition.
struct ClauseData {
  Expression transfer;
  Expression data;
  Expression derived;
};

/// Takes `exact` out of `[a, exact]`, and says whether it was there.
bool strip_exact_entry(std::string& pair) {
  const std::size_t comma = pair.rfind(',');
  if (comma == std::string::npos || !pair.ends_with(']') ||
      strings::folded(pair.substr(comma + 1, pair.size() - comma - 2)) != "exact")
    return false;
  pair.replace(comma, std::string::npos, ", 0]");
  return true;
}

ClauseData parse_clause(BoundaryKind kind, std::string text, const Scope& scope) {
  if (kind != BoundaryKind::robin)
    return strings::folded(text) == "exact" ? ClauseData{0, 0, 1} : ClauseData{0, scope.parse(text), 0};
  const bool is_exact = strip_exact_entry(text);
  const std::vector<Expression> entries = scope.parse_list(text, 2);
  return {entries[0], entries[1], is_exact ? 1 : 0};
}

} // namespace

template <int dim>
BoundaryConditions<dim>::BoundaryConditions(const Parameters& parameters, const Scope& scope,
                                            const Domain<dim>& domain, bool has_exact_solution)
    : clauses_(parameters, scope, domain, has_exact_solution) {
  std::vector<ClauseData> given;
  for (const auto& clause : clauses_.all()) {
    const Parameter<std::string>& parameter = clauses_.parameter_of(clause.kind);
    given.push_back(
        parsing(parameter, parameters, [&] { return parse_clause(clause.kind, clause.value, scope); }));
    if (given.back().derived.constant() == 1 && !has_exact_solution)
      parameter.refuse(parameters, "'exact' needs an Equation/Exact solution");
  }

  const auto kind_of = [&](int clause) { return clauses_.all()[clause].kind; };
  for (const auto& layout : clauses_.layouts()) {
    // `elsewhere` stands in for the clauses of the other sort.
    const auto condition = [&](BoundaryKind kind, const ClauseData& elsewhere) {
      const auto field = [&](Expression ClauseData::*part) {
        const auto value_of = [&](int clause) {
          const bool is_alike =
              (kind_of(clause) == BoundaryKind::dirichlet) == (kind == BoundaryKind::dirichlet);
          return (is_alike ? given[clause] : elsewhere).*part;
        };
        return Field<dim>({choose(layout.cases, value_of)}, clauses_.selection(kind).place());
      };
      return BoundaryCondition<dim>{kind, field(&ClauseData::transfer), field(&ClauseData::data),
                                    field(&ClauseData::derived)};
    };
    const bool has_robin = std::ranges::any_of(
        layout.cases, [&](const Case& each) { return kind_of(*each.clause) == BoundaryKind::robin; });
    const BoundaryCondition<dim> natural =
        condition(has_robin ? BoundaryKind::robin : BoundaryKind::neumann, {});
    OfLayout& conditions = conditions_.emplace_back(OfLayout{natural, natural});
    conditions.robin_limit.kind = BoundaryKind::dirichlet;
    for (const Case& each : layout.cases)
      if (kind_of(*each.clause) == BoundaryKind::dirichlet)
        conditions.dirichlet.emplace(*each.clause, condition(BoundaryKind::dirichlet, given[*each.clause]));
  }
}

template class BoundaryConditions<1>;
template class BoundaryConditions<2>;
template class BoundaryConditions<3>;

} // namespace ashlar
