#include "forms/selection.h"

#include "expression/clauses.h"

#include <fmt/format.h>

namespace ashlar {

Expression choose(const Cases& cases, const std::function<Expression(int clause)>& value_of) {
  Expression result;
  for (std::size_t k = cases.size(); k-- > 0;)
    result = select(cases[k].condition, cases[k].clause ? value_of(*cases[k].clause) : 0, result);
  return result;
}

template <int dim>
Selection<dim>::Selection(const Parameter<std::string>& parameter, const Parameters& parameters,
                          const Scope& scope, const Labels& labels, std::string_view noun)
    : place_(parameter.place(parameters)) {
  std::vector<std::optional<int>> by_label(labels.all.size());
  parsing(parameter, parameters, [&] {
    for (const Clause& clause : split_clauses(parameter(parameters))) {
      const int index = static_cast<int>(values_.size());
      values_.push_back(clause.value);
      for (const auto& [kind, text] : clause.selectors) {
        if (kind == Selector::Kind::condition) {
          const Expression formula = scope.parse(text);
          conditions_.push_back({index, text, formula, {{formula}, place_}});
          continue;
        }
        std::optional<int>& taken = kind == Selector::Kind::rest ? rest_ : by_label[labels.find(text, noun)];
        if (taken && *taken != index)
          throw InputError(fmt::format("'{}' is given two values", text));
        taken = index;
      }
    }
  });

  for (const std::vector<int>& region : labels.regions) {
    std::optional<int> first;
    for (const int label : region)
      if (by_label[label] && (!first || by_label[label] < first))
        first = by_label[label];
    by_region_.push_back(first);
  }
}

template <int dim>
std::string Selection<dim>::conditions_of(int clause) const {
  std::vector<std::string> texts;
  for (const Condition& condition : conditions_)
    if (condition.clause == clause)
      texts.push_back(fmt::format("where({})", condition.text));
  return fmt::format("{}", fmt::join(texts, ", "));
}

template <int dim>
Cases Selection<dim>::cases_in(unsigned region) const {
  const std::optional<int> named = naming(region);
  Cases cases;
  for (const Condition& condition : conditions_)
    if (!named || condition.clause < *named)
      cases.push_back({condition.formula, condition.clause});
  cases.push_back({1, named ? named : rest_});
  return cases;
}

template class Selection<1>;
template class Selection<2>;
template class Selection<3>;

} // namespace ashlar
