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

  /// Adds the flux, tested with the cell's functions in that basis. Given an axis, it adds only that across
  /// it, and of the boundary's only that share.
  void add_fluxes(CellIndex cell, const Basis& basis, double* residual, std::optional<int> axis = {},
                  double boundary_share = 0) const;
  /// Of ∫ σ [uₕ]², which is part of a DG method's error.
  double jumps(CellIndex cell) const;
  /// The energy beyond that of closing a jump, or of meeting boundary data: with continuous elements, and in
  /// a layer that is too thin for the cell. A jump j takes √(Kc) j² there, and |b·n| j² / 2 where the flow
  /// leaves; a flux r takes r² / √(Kc).
  double misfit(CellIndex cell) const { return sum_around(cell, &Findings::misfits); }
  /// A good conductor in just a corner of a homogenized cell hardly shows in its conductance along the axes,
  /// though it shunts the neighbours' faces. This is the energy of that: of the neighbours' gradient along
  /// those faces, in the cell's mean diffusion or their own if that is less.
  double lost_shunt(CellIndex cell) const { return sum_around(cell, &Findings::shunts); }

private:
  int points_on(const Face& face) const { return form_.points_on(face) + (face.at_boundary() ? 2 : 1); }

  struct Findings {
    std::size_t first_flux = 0;
    double jump_per_side = 0;
    std::array<double, 2> misfits{}; ///< by side
    std::array<double, 2> shunts{};
  };
  class Meter;

  double sum_around(CellIndex cell, std::array<double, 2> Findings::*terms) const;

  const Form<dim>& form_;
  std::vector<Findings> findings_; ///< per face
  std::vector<double> fluxes_;
};

} // namespace ashlar
