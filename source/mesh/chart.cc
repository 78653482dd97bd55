#include "mesh/chart.h"

#include "mesh/quadratic_chart.h"

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ashlar {
namespace {

/// Interpolates values at the corners to a grid, fixing the slowest of the remaining `axes` first. Returns
/// the end of what it wrote.
template <int axes, typename Value, typename Output>
Output interpolate_corners(const std::array<Value, 1U << axes>& corners, const std::span<const Station>* grid,
                           Output output) {
  constexpr unsigned half = 1U << (axes - 1);
  for (const Station& station : grid[axes - 1]) {
    std::array<Value, half> slice;
    for (unsigned corner = 0; corner < half; ++corner)
      slice[corner] = station.between(corners[corner], corners[corner + half]);
    if constexpr (axes == 1)
      static_cast<Value&>(*output++) = slice[0];
    else
      output = interpolate_corners<axes - 1>(slice, grid, output);
  }
  return output;
}

/// One axis's part in the direction from the centre.
struct Bearing {
  double on_cube = 1;
  double tangent = 1; ///< of the angle
  double tangent_rate = 0;
};

} // namespace

template <int dim>
MultilinearChart<dim>::MultilinearChart(const CornerPoints<dim>& corners, double noise) : corners_(corners) {
  // Noise must not explain away the shape of a cell that is tiny itself.
  for (unsigned axis = 0; axis < dim; ++axis)
    noise = std::min(noise, 1e-8 * edge(0, axis).norm());
  for (unsigned axis = 0; axis < dim; ++axis)
    for (unsigned corner = 1; corner < corners.size(); ++corner)
      is_affine_ = is_affine_ && (edge(corner, axis) - edge(0, axis)).norm_square() <= noise * noise;
}

template <int dim>
void MultilinearChart<dim>::evaluate(const GridStations<dim>& grid, double scale,
                                     std::span<dealii::Point<dim>> points,
                                     std::span<dealii::Tensor<2, dim>> jacobians) const {
  if (!points.empty())
    interpolate_corners<dim>(corners_, grid.data(), points.begin());
  if (jacobians.empty())
    return;

  const auto jacobian_at = [&](unsigned corner) {
    dealii::Tensor<2, dim> columns;
    for (unsigned axis = 0; axis < dim; ++axis)
      columns[axis] = scale * edge(corner, axis);
    return transpose(columns);
  };
  if (is_affine_) {
    std::size_t size = 1;
    for (const auto& stations : grid)
      size *= stations.size();
    std::fill_n(jacobians.begin(), size, 0.5 * (jacobian_at(0) + jacobian_at(corners_.size() - 1)));
    return;
  }
  // The Jacobian is multilinear too.
  std::array<dealii::Tensor<2, dim>, 1U << dim> at_corners;
  for (unsigned corner = 0; corner < at_corners.size(); ++corner)
    at_corners[corner] = jacobian_at(corner);
  interpolate_corners<dim>(at_corners, grid.data(), jacobians.begin());
}

template <int dim>
RadialChart<dim>::RadialChart(const CornerPoints<dim>& corners, CellGeometry geometry) {
  const auto diagonal = [&](unsigned corner) {
    dealii::Tensor<1, dim> signs;
    for (int i = 0; i < dim; ++i)
      signs[i] = std::copysign(1.0, corners[corner][i]);
    return signs;
  };
  for (int axis = 0; axis < dim; ++axis) {
    frame_[axis] = 0.5 * (diagonal(1U << axis) - diagonal(0));
    if (frame_[axis].norm_square() == 0)
      radial_axis_ = axis;
  }
  frame_[radial_axis_] = 0.5 * (diagonal(0) + diagonal(corners.size() - 1));

  const std::array ends{corners.front(), corners.back()};
  for (int end = 0; end < 2; ++end)
    if (geometry == CellGeometry::cube_to_sphere && ends[end].norm() < ends[1 - end].norm())
      cube_half_width_[end] = std::abs(ends[end][0]);
    else
      sphere_radius_[end] = ends[end].norm();
}

template <int dim>
void RadialChart<dim>::evaluate(const GridStations<dim>& grid, double scale,
                                std::span<dealii::Point<dim>> points,
                                std::span<dealii::Tensor<2, dim>> jacobians) const {
  std::array<boost::container::small_vector<Bearing, usual_grid_size>, dim> bearings;
  std::size_t size = 1;
  for (int axis = 0; axis < dim; ++axis) {
    size *= grid[axis].size();
    for (const Station& station : grid[axis]) {
      Bearing& bearing = bearings[axis].emplace_back();
      if (axis == radial_axis_)
        continue;
      const double a = station.from_start - station.to_end;
      const double tangent = std::abs(a) == 1 ? a : std::tan(std::numbers::pi / 4 * a); // exact at the seams
      bearing = {a, tangent, std::numbers::pi / 2 * (1 + tangent * tangent)};
    }
  }

  std::array<std::size_t, dim> index{};
  for (std::size_t q = 0; q < size; ++q) {
    dealii::Tensor<1, dim> on_cube;
    dealii::Tensor<1, dim> on_sphere;
    for (int axis = 0; axis < dim; ++axis) {
      on_cube += bearings[axis][index[axis]].on_cube * frame_[axis];
      on_sphere += bearings[axis][index[axis]].tangent * frame_[axis];
    }
    const double shrink = 1 / on_sphere.norm();
    on_sphere *= shrink;
    const Station& height = grid[radial_axis_][index[radial_axis_]];
    const double radius = height.between(sphere_radius_[0], sphere_radius_[1]);
    const double half_width = height.between(cube_half_width_[0], cube_half_width_[1]);

    if (!points.empty())
      points[q] = dealii::Point<dim>(radius * on_sphere + half_width * on_cube);
    if (!jacobians.empty()) {
      dealii::Tensor<2, dim> columns;
      for (int axis = 0; axis < dim; ++axis)
        columns[axis] = axis == radial_axis_
                            ? (sphere_radius_[1] - sphere_radius_[0]) * on_sphere +
                                  (cube_half_width_[1] - cube_half_width_[0]) * on_cube
                            : radius * shrink * bearings[axis][index[axis]].tangent_rate *
                                      (frame_[axis] - (on_sphere * frame_[axis]) * on_sphere) +
                                  2 * half_width * frame_[axis];
      jacobians[q] = scale * transpose(columns);
    }
    for (int axis = 0; axis < dim && ++index[axis] == grid[axis].size(); ++axis)
      index[axis] = 0;
  }
}

template <int dim>
Atlas<dim>::Atlas(const MeshDescription& mesh) : curved_(mesh.geometries.size()) {
  // Gmsh places the nodes of a straight side to a few 1e-12 of its length.
  double noise = 0;
  for (const Vertex& vertex : mesh.vertices)
    for (int axis = 0; axis < dim; ++axis)
      noise = std::max(noise, 2e-11 * std::abs(vertex[axis]));

  straight_.reserve(mesh.cells.size());
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
    straight_.emplace_back(corner_points<dim>(mesh, cell), noise);
  if constexpr (dim > 1) {
    for (unsigned cell = 0; cell < curved_.size(); ++cell) {
      if (const CellGeometry geometry = mesh.geometries[cell]; geometry == CellGeometry::quadratic)
        curved_[cell] =
            std::make_unique<QuadraticChart<dim>>(corner_points<dim>(mesh, cell), mesh.bulges[cell]);
      else if (geometry != CellGeometry::multilinear)
        curved_[cell] = std::make_unique<RadialChart<dim>>(corner_points<dim>(mesh, cell), geometry);
    }
  }
}

template class MultilinearChart<1>;
template class MultilinearChart<2>;
template class MultilinearChart<3>;
template class RadialChart<2>;
template class RadialChart<3>;
template class Atlas<1>;
template class Atlas<2>;
template class Atlas<3>;

} // namespace ashlar
