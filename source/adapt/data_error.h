#pragma once

#include "adapt/reference.h"
#include "forms/composite_rule.h"

#include <string>

namespace ashlar {

/// What one cell's polynomials and quadrature miss of the data. Errors are squares of energy norms.
struct DataError {
  /// Of what lies beyond the local problem's degree, in each child.
  std::array<double, 8> oscillation{};
  /// Of a mean, or of one boundary condition, that stands for data which jump. No degree reduces it.
  double modelling = 0;
  /// Whether such a mean is in the residual too.
  bool has_averaged_residual = false;
  /// Whether the data have a pole that is not integrable, so that the solution is barely in H¹.
  bool is_singular = false;
  /// A net source that the discrete equations lack. It acts on the whole domain, not on this cell alone.
  double lost_source = 0;
  /// The same by the load's quadrature of a smooth source, which more points would mend.
  double lost_by_load = 0;

  /// The place of the key with the largest part in all this; null if the data are smooth.
  const std::string* culprit = nullptr;
  double culprit_error = 0;

  void blame(const std::string& place, double error) {
    if (error > culprit_error)
      std::tie(culprit, culprit_error) = std::pair(&place, error);
  }
};

/// The Gauss points along each axis for polynomials of that size: an even number, so that none is at the
/// centre.
inline int even_points(int size) {
  return (size + 1) / 2 * 2;
}

/// The least stiffness among the axes along which the data are rough: their waves cost least there.
template <int dim>
double stiffness_against(const Subdivision<dim>& subdivision, const BoxNorm& norm) {
  double least = std::ranges::max(norm.stiffness);
  for (int axis = 0; axis < dim; ++axis)
    if (subdivision.varies_along(axis))
      least = std::min(least, norm.stiffness[axis]);
  return least;
}

/// Adds `error_of(remainder)` of each bin to the child that it lies in, and returns the sum.
template <int dim, typename Remainder, typename ErrorOf>
double add_by_child(const Grid& grid, const std::vector<Remainder>& remainders, const ErrorOf& error_of,
                    std::array<double, 8>& children) {
  double sum = 0;
  for (int bin = 0; bin < grid.size(); ++bin) {
    int child = 0;
    for (int axis = 0, rest = bin; axis < dim; rest /= grid.rule(axis++).size())
      child |= (grid.rule(axis).points[rest % grid.rule(axis).size()] > 0.5 ? 1 : 0) << axis;
    const double error = error_of(remainders[bin]);
    children[child] += error;
    sum += error;
  }
  return sum;
}

/// A bin's share of the dual norm is this times (∫ |r|)² over its stiffness. That suits waves just too short
/// for the polynomials, and a point or a line a tenth as wide as the bin.
inline constexpr double bin_compliance = 0.2;

} // namespace ashlar
