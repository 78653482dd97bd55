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
  void add_fluxes(CellIndex cell, const Basis& basis, double* residual, std::optional<int> axis = {}) const;
  /// Of ∫ σ [uₕ]², which is part of a DG method's error.
  double jumps(CellIndex cell) const;
  /// The energy that meeting the Dirichlet data would take beyond that: with continuous elements, and in a
  /// layer where the flow leaves.
  double misfit(CellIndex cell) const;

private:
  int points_on(const Face& face) const { return form_.points_on(face) + (face.at_boundary() ? 2 : 1); }

  struct Findings {
    std::size_t first_flux = 0;
    double jump_per_side = 0;
    double misfit = 0;
  };
  class Meter;

  double sum_around(CellIndex cell, double Findings::*term) const;

  const Form<dim>& form_;
  std::vector<Findings> findings_; ///< per face
  std::vector<double> fluxes_;
};

} // namespace ashlar
