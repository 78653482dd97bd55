#pragma once

#include "base/parameter.h"
#include "forms/field.h"
#include "mesh/labels.h"

namespace ashlar {

/// Runs `parse`, and gives an InputError from it the parameter's place.
template <typename Parse>
auto parsing(const ParameterBase& parameter, const Parameters& parameters, const Parse& parse) {
  try {
    return parse();
  } catch (const InputError& error) {
    parameter.refuse(parameters, error.what());
  }
}

/// A clause, and the condition on which it holds unless an earlier one does. None stands for no clause.
struct Case {
  Expression condition;
  std::optional<int> clause;
};
/// The last one's condition is 1.
using Cases = std::vector<Case>;

/// One formula for all cases, with `value_of(clause)` in each, and 0 where no clause holds.
Expression choose(const Cases& cases, const std::function<Expression(int clause)>& value_of);

/// A parameter of the form `where: value; where: value`, and which of its clauses holds where.
template <int dim>
class Selection {
public:
  /// `noun` says what the labels are: "boundary" or "material".
  Selection(const Parameter<std::string>& parameter, const Parameters& parameters, const Scope& scope,
            const Labels& labels, std::string_view noun);

  /// Each clause's value, still as text.
  const std::vector<std::string>& values() const { return values_; }
  const std::string& place() const { return place_; }
  std::optional<int> rest() const { return rest_; }
  bool has_conditions() const { return !conditions_.empty(); }
  /// The first clause that names one of the region's labels.
  std::optional<int> naming(unsigned region) const { return by_region_[region]; }

  /// A clause's conditions as they were written, such as `where(x > 1)`; empty if it has none.
  std::string conditions_of(int clause) const;
  Cases cases_in(unsigned region) const;

  /// The first clause that selects this point other than as the rest.
  template <typename Center>
  std::optional<int> find(unsigned region, const Center& center) const {
    const std::optional<int> named = naming(region);
    for (const auto& [clause, text, formula, field] : conditions_)
      if ((!named || clause < *named) && field.at(center()) != 0)
        return clause;
    return named;
  }

private:
  struct Condition {
    int clause;
    std::string text;
    Expression formula;
    Field<dim> field;
  };

  std::string place_;
  std::vector<std::string> values_;
  std::vector<std::optional<int>> by_region_;
  std::vector<Condition> conditions_;
  std::optional<int> rest_;
};

} // namespace ashlar
