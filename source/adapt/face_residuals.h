#pragma once

#include "forms/face_terms.h"
#include "space/traces.h"

namespace ashlar {

/// What the faces add to the error of each owned cell: the numerical flux into it, and its share of the
/// jumps.
template <int dim>
class FaceResiduals {
public:
  FaceResiduals(const Form<dim>& form, const DiscreteFunction<dim>& solution);

  /// Adds the flux, tested with the cell's functions in that basis.
  void add_fluxes(CellIndex cell, const Basis& basis, double* residual) const;
  /// Of ∫ σ [uₕ]², which is part of a DG method's error.
  double jumps(CellIndex cell) const { return jumps_[cell]; }
  /// The energy that meeting the Dirichlet data would take beyond that: with continuous elements, and in a
  /// layer where the flow leaves.
  double misfit(CellIndex cell) const { return misfits_[cell]; }

private:
  int points_on(const Face& face) const { return form_.points_on(face) + (face.at_boundary() ? 2 : 1); }
  void measure(const Face& face);
  void share_jump(const Face& face);
  void keep_low_degrees(int degree, int points, double* weighted);

  const Form<dim>& form_;
  const DiscreteFunction<dim>& solution_;
  std::vector<double> fluxes_;
  std::vector<std::size_t> first_flux_; ///< per face
  std::vector<double> jumps_;
  std::vector<double> misfits_;

  FaceTerms<dim> terms_;
  std::vector<double> jump_;
  std::vector<double> mean_flux_;
  std::vector<double> scratch_;
};

} // namespace ashlar
