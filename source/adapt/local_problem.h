#pragma once

#include "adapt/reference.h"

namespace ashlar {

/// An axis that is this many times as stiff as another ties the cells along it together.
inline constexpr double stiff_axis_ratio = 100;

/// The problem for the error on a cell, on the box that it averages to. The eigenfunctions along each axis
/// make it diagonal.
struct LocalProblem {
  int dim = 0;
  int size = 0; ///< of its Legendre series along each axis
  BoxNorm norm{};
  /// The convection along each axis, in unit coordinates.
  std::array<double, 3> drift{};
  /// The faces on which the error is held at zero. On the others the flux is given.
  std::array<bool, 6> is_held{};

  /// Replaces a residual, tested with the Legendre polynomials, by the error's series. Returns its energy.
  ///
  /// `passing`, which is spoilt, is the part of the residual from the fluxes along stiff axes. Where only the
  /// soft axes would resist it, the neighbours take it up instead.
  double solve(double* residual, double* passing = nullptr) const;

  /// Whether the axis is far stiffer than another, by the diffusion or by the cell's shape.
  bool is_stiff(int axis) const;

  /// Takes from a residual what it gives for an interpolant, with a degree for each of the cell's entities.
  /// Summed over the cells, that part is zero for continuous elements, so the rest is a residual in
  /// equilibrium with the same sum.
  void equilibrate(std::span<const int> degrees, double* residual) const;
};

} // namespace ashlar
