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

  /// The first clause that selects this place other than as the rest.
  template <typename Center>
  std::optional<int> find(unsigned region, const Center& center) const {
    const std::optional<int> named = naming(region);
    for (const auto& [clause, condition] : conditions_)
      if ((!named || clause < *named) && condition.at(center()) != 0)
        return clause;
    return named;
  }

private:
  std::string place_;
  std::vector<std::string> values_;
  std::vector<std::optional<int>> by_region_;
  std::vector<std::pair<int, Field<dim>>> conditions_;
  std::optional<int> rest_;
};

} // namespace ashlar
