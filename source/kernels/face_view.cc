#include "kernels/face_view.h"

#include <algorithm>

namespace ashlar::kernels {
namespace {

/// Calls `visit(index in the layer, index in the cell)`.
template <typename Visit>
void walk_layer(const Shape& shape, const std::array<int, 2>& strides, const Visit& visit) {
  const auto [inner, outer] = strides;
  const int rows = shape[1];
  with_constant<1, highest_degree + 1>(shape[0], [&](auto n) {
    for (int b = 0; b < rows; ++b)
#pragma GCC unroll 8
      for (int a = 0; a < decltype(n)::value; ++a)
        visit(b * n + a, b * outer + a * inner);
  });
}

} // namespace

template <typename Number>
void FaceViews<Number>::set(int lane, const FaceView& view) {
  const Line& line = *view.kind.line;
  const int first = line.first_layer(view.end);
  const int layer_stride = power(line.size, view.normal_axis);
  const Walk walk{view.offset, first * layer_stride, layer_stride,
                  {power(line.size, view.axes[0]), power(line.size, view.axes[1])}};
  std::fill(walks_.begin() + lane, walks_.end(), walk);

  ends_.resize(line.layers);
  for (int layer = 0; layer < line.layers; ++layer) {
    ends_[layer][0].set(lane, line.ends.values(view.end, first + layer));
    ends_[layer][1].set(lane, line.ends.slopes(view.end, first + layer));
  }
}

template <typename Number>
void FaceViews<Number>::evaluate(int dim, const FaceView::Kind& kind, Coefficients<const Number> source,
                                 Lanes* traces, Lanes* scratch) const {
  Shape shape = cube(kind.line->size, dim - 1);
  const int size = shape[0] * shape[1];
  Lanes* const layer_values = scratch + 2 * size;

  for (int layer = 0; layer < kind.line->layers; ++layer) {
    for (int lane = 0; lane < Lanes::lanes; ++lane) {
      const Walk& walk = walks_[lane];
      const Number* cell = source.at(walk.offset) + walk.first_layer + layer * walk.layer_stride;
      walk_layer(shape, walk.strides, [=](int i, int j) { layer_values[i][lane] = cell[j]; });
    }
    const auto [value, slope] = ends_[layer];
    for (int i = 0; i < size; ++i) {
      scratch[i] = (layer == 0 ? Lanes(0) : scratch[i]) + value * layer_values[i];
      scratch[size + i] = (layer == 0 ? Lanes(0) : scratch[size + i]) + slope * layer_values[i];
    }
  }

  std::array<MatrixView<Number>, 2> factors;
  for (int axis = 0; axis + 1 < dim; ++axis)
    factors[axis] = kind.to_points[axis]->template forward<Number>();
  shape[2] = 2;
  contract_all<Number>(std::span(factors).first(dim - 1), shape, scratch, traces, scratch + 2 * size);
}

template <typename Number>
void FaceViews<Number>::integrate(int dim, const FaceView::Kind& kind, const Lanes* traces, int filled,
                                  Coefficients<Number> result, Lanes* scratch) const {
  const Shape shape = cube(kind.line->size, dim - 1);
  const int size = shape[0] * shape[1];
  Lanes* const layer_values = scratch + 2 * size;

  std::array<MatrixView<Number>, 2> factors;
  Shape points{1, 1, 2};
  for (int axis = 0; axis + 1 < dim; ++axis) {
    factors[axis] = kind.to_points[axis]->template backward<Number>();
    points[axis] = factors[axis].columns;
  }
  contract_all<Number>(std::span(factors).first(dim - 1), points, traces, scratch, scratch + 2 * size);

  for (int layer = 0; layer < kind.line->layers; ++layer) {
    const auto [value, slope] = ends_[layer];
    for (int i = 0; i < size; ++i)
      layer_values[i] = value * scratch[i] + slope * scratch[size + i];
    for (int lane = 0; lane < filled; ++lane) {
      const Walk& walk = walks_[lane];
      if (result.is_ghost(walk.offset) && result.ghosts == nullptr)
        continue;
      Number* cell = result.at(walk.offset) + walk.first_layer + layer * walk.layer_stride;
      walk_layer(shape, walk.strides, [=](int i, int j) { cell[j] += layer_values[i][lane]; });
    }
  }
}

template class FaceViews<float>;
template class FaceViews<double>;

} // namespace ashlar::kernels
