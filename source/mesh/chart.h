#pragma once

#include "mesh/description.h"

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

namespace ashlar {

/// A unit coordinate, as its distances from both ends: near 1, a single number would lose its digits.
struct Station {
  double from_start;
  double to_end;

  /// Interpolates from the nearer end, so the result is exact there, and wherever both values agree.
  template <typename Value>
  Value between(const Value& start, const Value& end) const {
    return from_start <= to_end ? start + from_start * (end - start) : end - to_end * (end - start);
  }
};

/// A tensor-product grid. Axis 0 runs fastest.
template <int dim>
using GridStations = std::array<std::span<const Station>, dim>;

/// Grids with up to this many points an axis are evaluated without allocating.
inline constexpr std::size_t usual_grid_size = 32;

template <int dim>
using CornerPoints = std::array<dealii::Tensor<1, dim>, 1U << dim>;

template <int dim>
CornerPoints<dim> corner_points(const MeshDescription& mesh, unsigned cell) {
  CornerPoints<dim> points;
  for (unsigned corner = 0; corner < points.size(); ++corner)
    for (int axis = 0; axis < dim; ++axis)
      points[corner][axis] = mesh.vertices[mesh.corners(cell)[corner]][axis];
  return points;
}

/// The exact map from the unit cell to a coarse cell.
template <int dim>
class Chart {
public:
  virtual ~Chart() = default;

  /// The images of a grid, and the Jacobians there times `scale`. Either may be empty.
  virtual void evaluate(const GridStations<dim>& grid, double scale, std::span<dealii::Point<dim>> points,
                        std::span<dealii::Tensor<2, dim>> jacobians) const = 0;
  virtual bool is_affine() const = 0;
};

template <int dim>
class MultilinearChart final : public Chart<dim> {
public:
  /// The chart counts as affine if its parallel edges differ by no more than `noise`.
  MultilinearChart(const CornerPoints<dim>& corners, double noise);

  void evaluate(const GridStations<dim>& grid, double scale, std::span<dealii::Point<dim>> points,
                std::span<dealii::Tensor<2, dim>> jacobians) const override;
  bool is_affine() const override { return is_affine_; }

private:
  /// The edge along `axis` that touches a corner.
  dealii::Tensor<1, dim> edge(unsigned corner, unsigned axis) const {
    return corners_[corner | 1U << axis] - corners_[corner & ~(1U << axis)];
  }

  CornerPoints<dim> corners_;
  bool is_affine_ = true;
};

/// The part of a ball or shell that lies over one side of a cube centred at the origin. Along one axis it
/// blends an inner surface into a sphere; along the others it divides the sphere's angles evenly.
template <int dim>
class RadialChart final : public Chart<dim> {
public:
  /// The corners lie on the cube's diagonals, in any orientation.
  RadialChart(const CornerPoints<dim>& corners, CellGeometry geometry);

  void evaluate(const GridStations<dim>& grid, double scale, std::span<dealii::Point<dim>> points,
                std::span<dealii::Tensor<2, dim>> jacobians) const override;
  bool is_affine() const override { return false; }

private:
  int radial_axis_ = 0;
  /// The normal of the cube's side for the radial axis, and its tangents for the others.
  std::array<dealii::Tensor<1, dim>, dim> frame_;
  /// At each end of the radial axis, one of these is zero.
  std::array<double, 2> sphere_radius_{};
  std::array<double, 2> cube_half_width_{};
};

/// The charts of all coarse cells.
template <int dim>
class Atlas {
public:
  explicit Atlas(const MeshDescription& mesh);

  const Chart<dim>& operator[](unsigned cell) const {
    return curved_.empty() || !curved_[cell] ? straight_[cell] : *curved_[cell];
  }

private:
  std::vector<MultilinearChart<dim>> straight_;
  std::vector<std::unique_ptr<const Chart<dim>>> curved_;
};

} // namespace ashlar
