#include "report/raster.h"

#include "partition/exchange.h"

#include <cmath>

namespace ashlar {

template <int dim>
Raster<dim>::Raster(const Frame& frame, MPI_Comm communicator) : frame_(frame), communicator_(communicator) {
  constexpr double pixels_in_all = 256 * 256;
  constexpr int longest_side = 2048;
  const double columns = std::sqrt(pixels_in_all * frame.extent(0) / frame.extent(1));
  counts_[0] = dim == 1 ? longest_side : static_cast<int>(std::clamp<double>(columns, 32, longest_side));
  counts_[1] = dim == 1 ? 1 : static_cast<int>(pixels_in_all / counts_[0]);
}

template <int dim>
void Raster<dim>::paint(CellIndex cell, const Section<dim>& section) {
  // In units of pixels, whose centres are then whole numbers.
  const auto corners = section.corners();
  boost::container::static_vector<Spot, 12> spots(corners.size());
  std::array<int, 2> first{};
  std::array<int, 2> last{};
  constexpr double slack = 1e-6;
  for (int axis = 0; axis < 2; ++axis) {
    const double scale = counts_[axis] / frame_.extent(axis);
    double lowest = counts_[axis];
    double highest = -1;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      spots[k][axis] = (corners[k].spot[axis] - frame_.lower[axis]) * scale - 0.5;
      lowest = std::min(lowest, spots[k][axis]);
      highest = std::max(highest, spots[k][axis]);
    }
    first[axis] = std::max(0, static_cast<int>(std::ceil(lowest - slack)));
    last[axis] = std::min(counts_[axis] - 1, static_cast<int>(std::floor(highest + slack)));
    if (first[axis] > last[axis])
      return;
  }

  const auto cross = [origin = spots[0]](const Spot& a, const Spot& b) {
    return (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0]);
  };
  for (int row = first[1]; row <= last[1]; ++row)
    for (int column = first[0]; column <= last[0]; ++column)
      for (std::size_t k = 2; k < corners.size(); ++k) {
        const Spot center{1. * column, 1. * row};
        const double area = cross(spots[k - 1], spots[k]);
        const double s = cross(center, spots[k]) / area;
        const double t = cross(spots[k - 1], center) / area;
        if (s >= -slack && t >= -slack && s + t <= 1 + slack) {
          const dealii::Point<dim>& origin = corners[0].unit;
          pixels_.push_back({row * counts_[0] + column, cell,
                             origin + s * (corners[k - 1].unit - origin) + t * (corners[k].unit - origin)});
          break;
        }
      }
}

template <int dim>
void Raster<dim>::keep_undrawn(const std::vector<CellIndex>& sorted_drawn) {
  std::vector<int> is_undrawn;
  is_undrawn.reserve(pixels_.size());
  for (const Pixel& pixel : pixels_)
    is_undrawn.push_back(std::ranges::binary_search(sorted_drawn, pixel.cell) ? 0 : 1);
  const std::vector<std::int64_t> mask = merged(is_undrawn);
  std::erase_if(pixels_, [&](const Pixel& pixel) {
    const int row = pixel.index / counts_[0];
    const int column = pixel.index % counts_[0];
    for (int j = std::max(row - 1, 0); j <= std::min(row + 1, counts_[1] - 1); ++j)
      for (int i = std::max(column - 1, 0); i <= std::min(column + 1, counts_[0] - 1); ++i)
        if (mask[j * counts_[0] + i] > 0)
          return false;
    return true;
  });
}

template <int dim>
std::vector<std::int64_t> Raster<dim>::merged(const std::vector<int>& values) const {
  std::vector<std::int64_t> image(counts_[0] * counts_[1], -1);
  for (std::size_t k = 0; const Pixel& pixel : pixels_)
    image[pixel.index] = std::max<std::int64_t>(image[pixel.index], values[k++]);
  reduce_each(image, MPI_MAX, communicator_);
  return image;
}

template <int dim>
Json Raster<dim>::image(const std::vector<int>& values) const {
  const std::vector<std::int64_t> image = merged(values);
  std::string runs;
  for (auto start = image.begin(); start != image.end();) {
    const auto end = std::find_if(start, image.end(), [&](std::int64_t value) { return value != *start; });
    runs.append(std::to_string(*start)).append(" ").append(std::to_string(end - start)).append(" ");
    start = end;
  }
  return {{"columns", counts_[0]}, {"rows", counts_[1]}, {"runs", runs}};
}

template class Raster<1>;
template class Raster<2>;
template class Raster<3>;

} // namespace ashlar
