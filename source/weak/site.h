#pragma once

#include "forms/face_terms.h"
#include "weak/data.h"
#include "weak/face_lifting.h"

namespace ashlar {

/// Gauss points along each axis for a form's terms: enough for coefficients and mild nonlinearities, and an
/// even number, so that none lies on a cell's centre.
constexpr int points_for(int degree) {
  return (degree + 3) / 2 * 2;
}

/// One cell or face after another, as a weak form sees it: the points, and the linear map from the
/// polynomials of the cells nearby to one component's entries there. See detail::TermArrays for their order.
template <int dim>
class Site {
public:
  enum class Kind { cell, face, boundary };

  /// Laplace's form gives the geometry and the penalties. The rules suit `more_degrees` than the space has.
  Site(const Form<dim>& laplace, const FormData<dim>& data, const detail::FormContext<dim>& context,
       double time, int more_degrees);

  void reinit(CellIndex cell);
  void reinit(const Face& face);

  Kind kind() const { return kind_; }
  int size() const { return samples().size(); }
  int entries_per_side() const { return 1 + (traits_.has_liftings ? 2 : 1) * dim; }
  int entries() const { return (kind_ == Kind::face ? 2 : 1) * entries_per_side(); }
  /// Of the cell, or the one inside.
  const Samples<dim>& samples() const { return *quadratures_[0].samples; }
  const Cell<dim>& cell() const { return *quadratures_[0].cell; }
  /// Null on a cell.
  const Face* face() const { return quadratures_[0].face; }
  /// Other points of the same cell or boundary face. They are valid until the next call.
  std::vector<FacePoint<dim>> points_at(const Samples<dim>& samples) const;
  std::span<const CellPoint<dim>> cell_points() const { return cell_points_; }
  std::span<const FacePoint<dim>> face_points() const { return face_points_; }

  /// The cells that the entries depend on: a face's sides, or a cell and with liftings its neighbours.
  const std::vector<CellIndex>& cells() const { return cells_; }
  /// Adds the entries of a polynomial on `cells()[slot]`.
  void evaluate(int slot, const Basis& basis, const double* coefficients, double* entries) const;
  /// The transpose, added to `coefficients`.
  void integrate(int slot, const Basis& basis, const double* entries, double* coefficients) const;
  /// Adds what the Dirichlet data give to the solution's entries.
  void add_dirichlet_data(int component, double* entries) const;
  /// At a point of the boundary.
  double boundary_value(int component, int q) const {
    return boundary_values_[q * traits_.components + component];
  }

private:
  struct Trace {
    int slot;
    const Samples<dim>* samples;
    int first_entry;
    bool has_value;
  };
  struct Lift {
    FaceLifting<dim> lifting;
    std::array<int, 2> slots; ///< of the face's sides; the second is negative on the boundary
    int first_entry;
    std::vector<double> dirichlet_values;
  };

  void describe(int side, CellIndex cell, const Face* face, const Samples<dim>& samples);
  CellPoint<dim> point(int side, int q) const;
  int points_on(const Face& face) const;
  void lift_faces_of(CellIndex cell);

  const Form<dim>& laplace_;
  const FormData<dim>& data_;
  detail::FormTraits traits_;
  bool lifts_jumps_; ///< continuous functions have none
  double time_;
  int more_degrees_;

  Kind kind_ = Kind::cell;
  Samples<dim> cell_samples_;
  FaceTerms<dim> face_terms_;
  std::array<detail::Quadrature<dim>, 2> quadratures_;
  mutable detail::Quadrature<dim> other_quadrature_;
  std::array<CellPoint<dim>, 2> common_; ///< to each side's points
  std::vector<CellPoint<dim>> cell_points_;
  std::vector<FacePoint<dim>> face_points_;
  std::vector<double> boundary_values_;
  std::vector<CellIndex> cells_;
  std::vector<Trace> traces_;
  std::vector<Lift> lifts_;
  mutable std::vector<double> scratch_;
};

} // namespace ashlar
