#include "mesh/cell_map.h"

#include "mesh/chart.h"

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace ashlar {
namespace {

template <int dim>
GridCoordinates<dim> grid_of_one(const std::array<double, dim>& unit) {
  GridCoordinates<dim> grid;
  for (int axis = 0; axis < dim; ++axis)
    grid[axis] = {&unit[axis], 1};
  return grid;
}

} // namespace

template <int dim>
CellMap<dim> CellMap<dim>::child(unsigned number) const {
  CellMap result = *this;
  result.width_ /= 2;
  for (int axis = 0; axis < dim; ++axis)
    result.origin_[axis] += (number >> axis & 1U) * result.width_;
  return result;
}

template <int dim>
void CellMap<dim>::evaluate(const GridCoordinates<dim>& grid, std::span<dealii::Point<dim>> points,
                            std::span<dealii::Tensor<2, dim>> jacobians) const {
  std::array<boost::container::small_vector<Station, usual_grid_size>, dim> storage;
  GridStations<dim> stations;
  for (int axis = 0; axis < dim; ++axis) {
    const double beyond = 1 - origin_[axis] - width_; // exact, as all are dyadic
    for (const double unit : grid[axis])
      storage[axis].push_back({origin_[axis] + width_ * unit, beyond + width_ * (1 - unit)});
    stations[axis] = {storage[axis].data(), storage[axis].size()};
  }
  chart_->evaluate(stations, width_, points, jacobians);
}

template <int dim>
dealii::Point<dim> CellMap<dim>::center() const {
  std::array<double, dim> middle{};
  middle.fill(0.5);
  dealii::Point<dim> point;
  evaluate(grid_of_one<dim>(middle), {&point, 1}, {});
  return point;
}

template <int dim>
bool CellMap<dim>::is_affine() const {
  return chart_->is_affine();
}

template <int dim>
std::optional<dealii::Point<dim>> CellMap<dim>::find(const dealii::Point<dim>& point) const {
  constexpr int most_steps = 40;
  constexpr double tolerance = 1e-11;
  const double round_off = 8 * std::numeric_limits<double>::epsilon() * point.norm();

  // Newton's method, held inside the cell, where the chart is invertible. It stalls for a point outside.
  std::array<double, dim> unit{};
  unit.fill(0.5);
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    dealii::Point<dim> image;
    dealii::Tensor<2, dim> jacobian;
    evaluate(grid_of_one<dim>(unit), {&image, 1}, {&jacobian, 1});
    const dealii::Tensor<2, dim> inverse = invert(jacobian);
    const dealii::Tensor<1, dim> step = inverse * (point - image);

    dealii::Point<dim> next;
    bool arrived = true;
    bool stalled = true;
    for (int axis = 0; axis < dim; ++axis) {
      next[axis] = std::clamp(unit[axis] + step[axis], 0.0, 1.0);
      arrived = arrived && std::abs(step[axis]) <= tolerance + round_off * inverse[axis].norm();
      stalled = stalled && std::abs(next[axis] - unit[axis]) < tolerance;
      unit[axis] = next[axis];
    }
    if (arrived)
      return next;
    if (stalled)
      break;
  }
  return std::nullopt;
}

template class CellMap<1>;
template class CellMap<2>;
template class CellMap<3>;

} // namespace ashlar
