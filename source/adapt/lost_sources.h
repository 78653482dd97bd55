#pragma once

#include "space/skeleton.h"

namespace ashlar {

/// A net source that the discrete equations lack on a cell, and what resists it there.
struct LostSource {
  double strength = 0;
  double measure = 0;
  double resistivity = 0; ///< ∫ 1 / K
  double mass = 0;        ///< ∫ max(c, 0)
  double least_stiffness = 0;
};

/// Such sources act on the whole domain, and may add up before they are squared. This returns each owned
/// cell's share of the squared dual norm. A source meets the cell's own diffusion and reaction, or the
/// domain's means if those are less. Collective.
template <int dim>
std::vector<double> errors_of(const Skeleton<dim>& skeleton, const std::vector<LostSource>& sources);

} // namespace ashlar
