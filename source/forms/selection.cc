#include "forms/selection.h"

#include "expression/clauses.h"

#include <fmt/format.h>

namespace ashlar {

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
          conditions_.emplace_back(index, Field<dim>({scope.parse(text)}, place_));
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

template class Selection<1>;
template class Selection<2>;
template class Selection<3>;

} // namespace ashlar
