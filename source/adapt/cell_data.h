#pragma once

#include "adapt/data_error.h"
#include "forms/form.h"

namespace ashlar {

/// Compares the data inside a cell with what the discretization has made of them.
///
/// Smooth data are sampled. Rough ones are integrated by a CompositeRule: the moments of r = f − b·∇uₕ − c uₕ
/// go into the local problem, and the rest counts as data oscillation (Morin, Nochetto and Siebert, SIAM J.
/// Numer. Anal. 38, 2000), in a dual norm that stays bounded as a feature narrows. A rough diffusion adds
/// ∫ (K∇uₕ − σ)·K⁻¹(K∇uₕ − σ) for the polynomial σ through the sampled flux, or the error of Homogenized.
template <int dim>
class CellData {
public:
  explicit CellData(const Form<dim>& form) : form_(form) {}

  /// Adds to `residual`, which is tested with `legendre` and has the sampled coefficients' terms already, the
  /// source and what those terms lack. A source whose squared dual norm is below `negligible` is round-off.
  DataError measure(CellIndex cell, const double* solution, const Basis& legendre, const BoxNorm& norm,
                    double negligible, double* residual);

private:
  void sample_solution(int points);
  double lower_terms_on(int points);
  void add_smooth_source(double negligible);
  bool add_rough_terms(const Subdivision<dim>& subdivision, bool has_source, bool has_lower_terms);
  void add_flux_oscillation(const Subdivision<dim>& subdivision);
  void add_homogenization_error(const Homogenized<dim>& homogenized);

  const Form<dim>& form_;
  CellIndex index_ = 0;
  const Cell<dim>* cell_ = nullptr;
  const double* solution_ = nullptr;
  const Basis* legendre_ = nullptr;
  BoxNorm norm_;
  double* residual_ = nullptr;
  DataError error_;

  Samples<dim> samples_;
  std::vector<Coefficients<dim>> coefficients_;
  std::vector<double> values_;
  /// The solution's value and then its derivatives: at those samples, and on a piece.
  std::array<std::vector<double>, 1 + dim> jet_;
  std::array<std::vector<double>, 1 + dim> jet_on_piece_;
};

} // namespace ashlar
