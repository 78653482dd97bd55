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
  /// The images of a grid, with the Jacobians there (`jacobians[q][i][j]` is dx_i/dξ_j). Either may be empty.
  void evaluate(const GridCoordinates<dim>& grid, std::span<dealii::Point<dim>> points,
                std::span<dealii::Tensor<2, dim>> jacobians) const;

  dealii::Point<dim> center() const;
  /// Whether the Jacobian is the same everywhere.
  bool is_affine() const;
  /// The unit coordinates of a point of the cell, its boundary included up to round-off.
  std::optional<dealii::Point<dim>> find(const dealii::Point<dim>& point) const;
};

} // namespace ashlar
