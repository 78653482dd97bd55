#pragma once

namespace ashlar {

/// The extremes of the coefficients over all ranks.
struct Extremes {
  double least_reaction = 0;  ///< at most 0
  double most_reaction = 0;   ///< at least 0
  double least_stiffness = 0; ///< of K/h² times the cell's measure, along any axis
  double most_stiffness = 0;
  /// How far the diffusion and the cells' aspect ratios spread the stiffness.
  double contrast = 1;
  /// Of |b| L / K, with L the domain's diameter.
  double peclet = 0;
  /// Of −c L² / K: about the square of the number of half waves in the domain, times ten.
  double helmholtz = 0;
  /// The factor by which the diffusion varies within one cell.
  double roughness = 1;
  /// The factor by which one cell's stiffness differs between its axes.
  double anisotropy = 1;
};

} // namespace ashlar
