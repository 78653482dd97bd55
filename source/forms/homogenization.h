#pragma once

#include "forms/subdivision.h"

namespace ashlar {

/// The constant diffusion that stands for one which jumps inside a cell, and how much error that leaves.
///
/// Along each of the cell's axes the conductance lies between two bounds (Cardwell and Parsons, Transactions
/// of the AIME 160, 1945): K⁻ puts tubes along the axis in parallel, and K⁺ puts cross-sections in series.
/// This takes K̃ = √(K⁻K⁺), which is exact for layers along the cell's faces, however thin. With the mean K̄,
/// a polynomial u has an error in energy of about
///
///     Σᵢ (1 − K̃ᵢ/K̄ᵢ + √(K⁺ᵢ/K⁻ᵢ) − 1) ∫ K̃ᵢ (∂ᵢu)²  +  (1 − harmonic mean / K̄) ∫ K̃ |∇u − mean of ∇u|².
template <int dim>
struct Homogenized {
  dealii::Tensor<2, dim> diffusion;
  /// The factors of the first term, and that of the second.
  std::array<double, dim> axis_shares{};
  double variation_share = 0;
  /// The trace of K̄ over the dimension.
  double mean = 0;
};

template <int dim>
using SampleDiffusion = std::function<void(const Samples<dim>&, std::vector<dealii::Tensor<2, dim>>&)>;

/// The diffusion must be the subdivision's first field.
template <int dim>
Homogenized<dim> homogenize(const Subdivision<dim>& subdivision, const SampleDiffusion<dim>& sample);

} // namespace ashlar
