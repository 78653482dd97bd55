#pragma once

#include "partition/cost_model.h"
#include "partition/recipe.h"

#include <ashlar/base/parameters.h>

namespace ashlar {

/// How cells are shared among ranks or subdomains: what the `Partition` parameters ask for.
class Sharing {
public:
  Sharing(const Parameters& parameters, const CostModel& costs);

  const Recipe& recipe() const { return recipe_; }
  const std::string& load_name() const { return load_name_; }
  const CostModel& costs() const { return costs_; }
  /// Whether p4est can do it, by cutting its own curve.
  bool suits_forest() const { return recipe_.method == "morton" && !recipe_.refines; }
  bool needs_errors() const { return load_name_ == "error"; }

  std::vector<double> loads_of(const std::vector<CellFacts>& cells) const;

private:
  Recipe recipe_;
  std::string load_name_;
  CostModel costs_;
};

} // namespace ashlar
