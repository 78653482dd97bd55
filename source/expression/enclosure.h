#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace ashlar {

/// A number for each axis of a box.
using PerAxis = std::array<double, 3>;

inline double sum_of(const PerAxis& terms) {
  return terms[0] + terms[1] + terms[2];
}

/// What a formula can be anywhere in a box, which no set of samples can tell.
///
/// With box coordinates ξ in [−1, 1], the value lies in [lower, upper] (interval arithmetic; Moore, Interval
/// Analysis, 1966) and within Σ errors of center + slopes·ξ (affine arithmetic; de Figueiredo and Stolfi,
/// Numerical Algorithms 37, 2004). It is also the sum of a function that a few Gauss points resolve, and a
/// rough part. Bounds are not rounded outwards, since they guide quadrature and prove nothing.
struct Enclosure {
  /// Stands for infinity, and can still be squared.
  static constexpr double unbounded = 1e150;

  double lower = 0;
  double upper = 0;
  double center = 0;
  PerAxis slopes{};
  PerAxis errors{};

  /// Bounds the rough part, and says across which axes it varies.
  PerAxis rough{};
  /// How much of that can lie between samples. The rest is a jump or a kink at one nearly plane front.
  double narrow = 0;
  /// The fronts at which it jumps or has a kink: one that is nearly plane, one that is not, or more.
  enum class Fronts : std::uint8_t { none, plane, curved, tangled };
  Fronts fronts = Fronts::none;
  /// Tells a single front from others.
  double signature = 0;
  bool jumps = false;
  /// Whether the bounds say little: at a pole, or for a function that can only be sampled.
  bool is_singular = false;

  static Enclosure constant(double value) { return {value, value, value}; }
  static Enclosure affine(double center, const PerAxis& slopes, const PerAxis& errors) {
    Enclosure result{0, 0, center, slopes, errors};
    result.lower = center - result.radius();
    result.upper = center + result.radius();
    return result;
  }

  double width() const { return upper - lower; }
  double radius() const {
    return std::abs(slopes[0]) + std::abs(slopes[1]) + std::abs(slopes[2]) + sum_of(errors);
  }
  /// The largest and the least absolute value.
  double magnitude() const { return std::max(upper, -lower); }
  double mignitude() const { return std::max({lower, -upper, 0.}); }
  double roughness() const { return sum_of(rough); }
};

} // namespace ashlar
