#pragma once

#include "forms/equation.h"
#include "forms/extremes.h"
#include "space/space.h"

namespace ashlar {

/// What a cell's geometry and coefficients mean for kernels and penalties.
template <int dim>
struct CellTraits {
  /// Affine with constant coefficients, so one point tells all.
  bool is_uniform = false;
  /// Uniform, and the diffusion does not couple its axes.
  bool is_box = false;
  /// Whether the reaction is positive, and whether it is negative, at some point.
  bool absorbs = false;
  bool multiplies = false;
  /// Whether its diffusion is Homogenized.
  bool is_homogenized = false;
  /// Bounds how far it couples them: between 1, for not at all, and the dimension.
  float skew = 1;
  /// The cell's measure over each face's.
  std::array<double, 2 * dim> widths{};
  /// The c that gives a layer along a face its width √(K/c): the reaction, and what the convection and a
  /// stiffer direction of the diffusion amount to over the domain's diameter.
  double layer_reaction = 0;
  /// The first of some uniform cells that differ in nothing but their place, or the cell itself.
  CellIndex model = 0;
};

/// One look at every cell, ghosts included, before any operator is built.
template <int dim>
class Survey {
public:
  /// Collective; throws InputError if the coefficients are invalid anywhere.
  Survey(const Equation<dim>& equation, const Space<dim>& space);

  const CellTraits<dim>& operator[](CellIndex cell) const { return traits_[cell]; }
  const Extremes& extremes() const { return extremes_; }
  double diameter() const { return diameter_; }

  /// The discrete trace inequality: a matrix H with ∫ ∇u·H⁻¹∇u ≤ a(u, u) for the cell's polynomials, where
  /// the integral is over that face and a is the cell's diffusion term, both in unit coordinates.
  const dealii::Tensor<2, dim>& trace_bound(CellIndex cell, int face) const {
    return trace_bounds_[first_bound_[cell] + (traits_[cell].is_uniform ? 0 : face)];
  }

private:
  struct Findings;
  class Surveyor;

  void find_extremes(const std::vector<Findings>& findings, MPI_Comm communicator);

  std::vector<CellTraits<dim>> traits_;
  std::vector<dealii::Tensor<2, dim>> trace_bounds_;
  std::vector<std::uint32_t> first_bound_;
  Extremes extremes_;
  double diameter_ = 0;
};

/// CellTraits::skew of a diffusion in unit coordinates.
template <int dim>
double skew_of(dealii::Tensor<2, dim> diffusion);

inline bool has_no_skew(double skew) {
  return skew < 1 + 1e-12;
}

/// The diffusion at a point in unit coordinates, times the point's weight.
template <int dim>
dealii::Tensor<2, dim> unit_diffusion(const Samples<dim>& samples, int q,
                                      const dealii::Tensor<2, dim>& diffusion) {
  const dealii::Tensor<2, dim>& inverse = samples.inverse_jacobian(q);
  dealii::Tensor<2, dim> result;
  for (int i = 0; i < dim; ++i) {
    const dealii::Tensor<1, dim> row = samples.weight(q) * (diffusion * inverse[i]);
    for (int j = i; j < dim; ++j)
      result[i][j] = result[j][i] = row * inverse[j];
  }
  return result;
}

} // namespace ashlar
