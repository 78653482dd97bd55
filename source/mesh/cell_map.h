#pragma once

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <array>
#include <optional>
#include <span>

namespace ashlar {

/// A tensor-product grid in the unit cell, by its coordinates along each axis. Axis 0 runs fastest.
template <int dim>
using GridCoordinates = std::array<std::span<const double>, dim>;

template <int dim>
class Chart;

/// The exact map from the unit cell to one cell: a dyadic part of its coarse cell's chart. Cheap to copy.
template <int dim>
class CellMap {
public:
  /// A placeholder, to be assigned before use.
  CellMap() = default;
  /// The whole coarse cell. The chart must outlive the map.
  explicit CellMap(const Chart<dim>& chart) : chart_(&chart) {}

  /// The map of a child; bit `axis` of its number says whether it is the upper half along that axis.
  CellMap child(unsigned number) const;

  /// The images of a grid, with the Jacobians there (`jacobians[q][i][j]` is dx_i/dξ_j). Either may be empty.
  void evaluate(const GridCoordinates<dim>& grid, std::span<dealii::Point<dim>> points,
                std::span<dealii::Tensor<2, dim>> jacobians) const;

  dealii::Point<dim> center() const;
  /// Whether the Jacobian is the same everywhere.
  bool is_affine() const;
  /// The unit coordinates of a point of the cell, its boundary included up to round-off.
  std::optional<dealii::Point<dim>> find(const dealii::Point<dim>& point) const;

  /// The cell is `origin() + width() * [0, 1]^dim` in its coarse cell's unit coordinates.
  const dealii::Point<dim>& origin() const { return origin_; }
  double width() const { return width_; }

private:
  const Chart<dim>* chart_ = nullptr;
  dealii::Point<dim> origin_;
  double width_ = 1;
};

} // namespace ashlar
