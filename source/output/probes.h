#pragma once

#include "space/traces.h"

namespace ashlar {

/// The points of `Output/Probes`. All is collective.
template <int dim>
class Probes {
public:
  /// Refuses a point outside the domain.
  Probes(const Parameters& parameters, const Skeleton<dim>& skeleton);

  /// Where cells meet, the mean of their values.
  std::vector<double> values_of(const DiscreteFunction<dim>& function) const;

private:
  std::vector<dealii::Point<dim>> points_;
};

} // namespace ashlar
