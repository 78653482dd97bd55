#pragma once

#include <compare>
#include <vector>

namespace ashlar {

/// Part of the unit interval; it runs backwards if `to` is below `from`.
struct Interval {
  double from = 0;
  double to = 1;

  double at(double t) const { return from + (to - from) * t; }
  Interval half(int which) const { return {at(0.5 * which), at(0.5 * (which + 1))}; }
  auto operator<=>(const Interval&) const = default;
};

/// Points of the unit interval with their weights. Each rule exists once, so its address identifies it.
struct Rule {
  std::vector<double> points;
  std::vector<double> weights;

  int size() const { return static_cast<int>(points.size()); }

  static const Rule& gauss(int size, Interval part = {});
  static const Rule& equidistant(int size);
  /// With weight 1.
  static const Rule& point(double x);
};

} // namespace ashlar
