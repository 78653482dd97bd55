#include "report/section.h"

#include <fmt/compile.h>

#include <algorithm>
#include <cmath>

namespace ashlar {
namespace {

template <int dim>
dealii::Point<dim> unit_vertex(unsigned number) {
  dealii::Point<dim> unit;
  for (int axis = 0; axis < dim; ++axis)
    unit[axis] = (number >> axis) & 1U;
  return unit;
}

} // namespace

template <int dim>
Section<dim>::Section(const CellMap<dim>& map, const Plane& plane) : map_(&map), plane_(plane) {
  static constexpr std::array ends{0., 1.};
  GridCoordinates<dim> grid;
  grid.fill(ends);
  std::array<dealii::Point<dim>, 1U << dim> vertices;
  map.evaluate(grid, vertices, {});
  if constexpr (dim == 3)
    cut(vertices);
  else
    for (const unsigned number : {0U, 1U, 3U, 2U}) {
      Spot spot = plane.project(vertices[number % vertices.size()]);
      if (dim == 1)
        spot[1] = number >> 1U;
      corners_.push_back({unit_vertex<dim>(number), spot});
    }
}

template <int dim>
void Section<dim>::cut(std::span<const dealii::Point<dim>> vertices) {
  const auto height = [&](unsigned number) { return vertices[number][plane_.normal] - plane_.at; };
  for (unsigned from = 0; from < vertices.size(); ++from)
    for (unsigned step = 1; step < vertices.size(); step *= 2)
      if (const unsigned to = from | step; (height(from) > 0) != (height(to) > 0))
        corners_.push_back(at(between(unit_vertex<dim>(from), unit_vertex<dim>(to),
                                      height(from) / (height(from) - height(to)))));
  if (is_empty())
    return;
  const Spot middle = center();
  std::ranges::sort(corners_, {}, [&](const Corner& corner) {
    return std::atan2(corner.spot[1] - middle[1], corner.spot[0] - middle[0]);
  });
  if (!(resolution() > 1e-12 * vertices.front().distance(vertices.back()))) // the plane only grazes the cell
    corners_.clear();
}

template <int dim>
Spot Section<dim>::center() const {
  Spot sum{};
  for (const Corner& corner : corners_)
    sum = {sum[0] + corner.spot[0], sum[1] + corner.spot[1]};
  return {sum[0] / corners_.size(), sum[1] / corners_.size()};
}

template <int dim>
double Section<dim>::size() const {
  double size = 0;
  for (const Corner& corner : corners_)
    for (int axis = 0; axis < std::min(dim, 2); ++axis)
      size = std::max(size, std::abs(corner.spot[axis] - corners_[0].spot[axis]));
  return size;
}

template <int dim>
double Section<dim>::resolution() const {
  const auto offset = [&](std::size_t corner, int axis) {
    return corners_[corner].spot[axis] - corners_[0].spot[axis];
  };
  double area = 0;
  for (std::size_t k = 2; k < corners_.size(); ++k)
    area += (offset(k - 1, 0) * offset(k, 1) - offset(k - 1, 1) * offset(k, 0)) / 2;
  return 2e-4 * (dim == 1 ? size() : std::abs(area) / size());
}

template <int dim>
typename Section<dim>::Corner Section<dim>::at(dealii::Point<dim> unit) const {
  GridCoordinates<dim> grid;
  for (int axis = 0; axis < dim; ++axis)
    grid[axis] = {&unit[axis], 1};
  dealii::Point<dim> point;
  for (int newton_steps = dim < 3 || map_->is_affine() ? 0 : 3; newton_steps > 0; --newton_steps) {
    dealii::Tensor<2, dim> jacobian;
    map_->evaluate(grid, {&point, 1}, {&jacobian, 1});
    dealii::Tensor<1, dim> slope;
    for (int axis = 0; axis < dim; ++axis)
      if (unit[axis] > 0 && unit[axis] < 1)
        slope[axis] = jacobian[plane_.normal][axis];
    if (!(slope.norm() > 1e-6 * jacobian.norm()))
      break;
    const double length = (plane_.at - point[plane_.normal]) / slope.norm_square();
    for (int axis = 0; axis < dim; ++axis)
      unit[axis] = std::clamp(unit[axis] + length * slope[axis], 0., 1.);
  }
  map_->evaluate(grid, {&point, 1}, {});
  return {unit, plane_.project(point)};
}

template <int dim>
int Section<dim>::pieces() const {
  if (dim == 1 || map_->is_affine())
    return 1;
  double sag = 0;
  for (std::size_t corner = 0; corner < corners_.size(); ++corner) {
    const std::vector<Spot> spots = edge(corner, 2);
    const Spot chord{spots[2][0] - spots[0][0], spots[2][1] - spots[0][1]};
    if (const double length = std::hypot(chord[0], chord[1]); length > 0)
      sag = std::max(
          sag,
          std::abs(chord[0] * (spots[1][1] - spots[0][1]) - chord[1] * (spots[1][0] - spots[0][0])) / length);
  }
  // A piece's sag falls with the square of its length.
  return static_cast<int>(std::clamp(std::ceil(std::sqrt(sag / (1e-3 * size()))), 1., 16.));
}

template <int dim>
std::vector<Spot> Section<dim>::edge(std::size_t corner, int pieces) const {
  const Corner& from = corners_[corner];
  const Corner& to = corners_[(corner + 1) % corners_.size()];
  std::vector<Spot> spots{from.spot};
  for (int k = 1; k < pieces; ++k)
    spots.push_back(at(between(from.unit, to.unit, 1. * k / pieces)).spot);
  spots.push_back(to.spot);
  return spots;
}

template <int dim>
std::vector<Spot> Section<dim>::outline() const {
  const int count = pieces();
  std::vector<Spot> spots;
  for (std::size_t corner = 0; corner < corners_.size(); ++corner) {
    const std::vector<Spot> part = edge(corner, count);
    spots.insert(spots.end(), part.begin(), part.end() - 1);
  }
  return spots;
}

void append_rounded(std::string& text, std::span<const double> numbers, double resolution) {
  const double scale = std::pow(10., std::ceil(-std::log10(resolution)));
  for (const double number : numbers) {
    const double rounded = std::round(number * scale) / scale;
    fmt::format_to(std::back_inserter(text), FMT_COMPILE("{} "),
                   (std::isfinite(rounded) ? rounded : number) + 0.); // no negative zero
  }
}

void append_rounded(std::string& text, std::span<const Spot> spots, double resolution) {
  std::vector<double> numbers;
  numbers.reserve(2 * spots.size());
  for (const Spot& spot : spots)
    numbers.insert(numbers.end(), spot.begin(), spot.end());
  append_rounded(text, numbers, resolution);
}

template class Section<1>;
template class Section<2>;
template class Section<3>;

} // namespace ashlar
