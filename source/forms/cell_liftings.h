#pragma once

#include "forms/cell_terms.h"
#include "forms/face_terms.h"
#include "space/traces.h"

namespace ashlar {

/// The liftings into one cell after another, and the terms that they make: what kernels::LiftedCells does for
/// a batch. Liftings are mapped like gradients, so in unit coordinates they know no geometry, and a face's
/// lifting has only its normal component.
template <int dim>
class CellLiftings {
public:
  /// A face whose jump the cell lifts.
  struct Part {
    const Face* face = nullptr;
    FaceSide own;
    std::optional<FaceSide> other;
    int points = 0; ///< along each of its axes
    std::vector<double> weights;
    double penalty = 0;

    /// The input at the face's points: the cell's own value less the other's, or less the Dirichlet data.
    /// Empty for zero.
    std::vector<double> jump;
    /// The output there: what the same difference of the test function is multiplied by.
    std::vector<double> flux;

    Grid own_grid() const { return {dim, own, points}; }
    Grid other_grid() const { return {dim, *other, points}; }
  };

  explicit CellLiftings(const Form<dim>& form) : form_(&form), cell_terms_(form), face_terms_(form) {}

  void reinit(CellIndex cell);

  /// Of the cell's Gauss points along each axis.
  int points() const { return points_; }
  std::span<const kernels::CellPoint> terms() const { return terms_; }
  Samples<dim>& samples() { return cell_terms_.samples(); }
  std::span<Part> parts() { return parts_; }

  /// Sets the jumps to those of the zero function: less the Dirichlet data.
  void take_data_jumps();
  void take_jumps(const DiscreteFunction<dim>& function);

  /// Finds ∇u and lifts the jumps. Null coefficients stand for zero.
  void evaluate(const double* coefficients);
  /// The sum of those liftings, at any points of the cell.
  std::vector<dealii::Tensor<1, dim>> lifting_at(const Samples<dim>& samples) const;

  /// Tests what `evaluate` found: adds to the cell's own rows, and sets each part's flux.
  void integrate(double* result);
  /// Adds a part's flux to the rows of the cell across it.
  void integrate_across(const Part& part, double* result) const;

private:
  const Form<dim>* form_;
  CellTerms<dim> cell_terms_;
  FaceTerms<dim> face_terms_;
  CellIndex cell_ = 0;
  int points_ = 0;
  std::span<const kernels::CellPoint> terms_;
  std::vector<Part> parts_;
  // At the cell's Gauss points, in unit coordinates, axis by axis:
  std::vector<double> gradients_;
  std::vector<double> liftings_;
  std::vector<double> face_liftings_; ///< part by part
  std::vector<double> scratch_;
};

} // namespace ashlar
