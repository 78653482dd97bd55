#pragma once

#include "adapt/data_error.h"
#include "forms/face_terms.h"

namespace ashlar {

/// The same as CellData, on a cell's boundary faces.
///
/// What the projection leaves of a flux g − a uₕ is measured in H^−½, and of Dirichlet data in H^½, bin by
/// bin. On a face that is Dirichlet in part only, the condition that it was not given is a lost source.
template <int dim>
class BoundaryData {
public:
  explicit BoundaryData(const Form<dim>& form) : form_(form), terms_(form) {}

  /// See CellData::measure; this adds to `error` too.
  void measure(CellIndex cell, const double* solution, const Basis& legendre, const BoxNorm& norm,
               double* residual, DataError& error);

private:
  void add_rough_values(const Subdivision<dim>& subdivision, DataError& error);
  double add_rough_flux(const Subdivision<dim>& subdivision, const Basis& legendre, double* residual,
                        DataError& error);
  double lost_by_displacing(const BoundaryCondition<dim>& other);
  void sample_solution();
  /// Of a half space, against waves as long as the face.
  double half_space_stiffness() const;

  const Form<dim>& form_;
  FaceTerms<dim> terms_;
  const Face* face_ = nullptr;
  const Cell<dim>* cell_ = nullptr;
  const double* solution_ = nullptr;
  BoxNorm norm_;
  int points_ = 0;
  std::vector<double> trace_;
  std::vector<double> trace_on_piece_;
  std::vector<double> transfer_;
};

} // namespace ashlar
