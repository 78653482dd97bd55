#pragma once

#include "mesh/cell_map.h"
#include "space/grid.h"

#include <numeric>

namespace ashlar {

/// A cell's geometry at the points of a grid, and functions there: deal.II's FEValues, but sum-factorized.
template <int dim>
class Samples {
public:
  using Point = dealii::Point<dim>;
  using Gradient = dealii::Tensor<1, dim>;

  void reinit(const CellMap<dim>& map, const Grid& grid);

  const Grid& grid() const { return grid_; }
  /// Then the Jacobian and the normal are the same at all points.
  bool is_affine() const { return affine_; }
  int size() const { return grid_.size(); }
  std::span<const Point> points() const;

  /// The volume, or on a face the area, that a point stands for.
  double weight(int q) const { return weights_[q]; }
  std::span<const double> weights() const { return weights_; }
  double measure() const { return std::reduce(weights_.begin(), weights_.end()); }
  /// The weight in the unit cell.
  double unit_weight(int q) const { return unit_weights_[q]; }
  const dealii::Tensor<2, dim>& jacobian(int q) const { return jacobians_[distinct(q)]; }
  /// Entry (i, j) is dξᵢ/dxⱼ.
  const dealii::Tensor<2, dim>& inverse_jacobian(int q) const { return inverses_[distinct(q)]; }
  /// On a face: out of the cell.
  const Gradient& normal(int q) const { return normals_[distinct(q)]; }

  /// Each result is valid until the next call of that function.
  std::span<const double> values(const Basis& basis, const double* coefficients);
  std::span<const Gradient> gradients(const Basis& basis, const double* coefficients);

private:
  int distinct(int q) const { return affine_ ? 0 : q; }
  GridCoordinates<dim> coordinates() const;

  CellMap<dim> map_;
  Grid grid_;
  bool affine_ = false;
  mutable std::vector<Point> points_; ///< made on first use
  std::vector<double> unit_weights_;
  std::vector<double> weights_;
  std::vector<dealii::Tensor<2, dim>> jacobians_;
  std::vector<dealii::Tensor<2, dim>> inverses_;
  std::vector<Gradient> normals_;
  std::vector<double> values_;
  std::vector<double> derivatives_;
  std::vector<Gradient> gradients_;
};

/// A vector field that is mapped like a gradient, given in unit coordinates at n^dim Gauss points, axis by
/// axis.
template <int dim>
std::vector<dealii::Tensor<1, dim>> covariant_field_at(const Samples<dim>& samples, int n,
                                                       std::span<const double> components);

} // namespace ashlar
