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

int layers_of(const FaceView::Kind& kind) {
  return kind.slopes ? kind.line->layers : kind.line->value_layers;
}

} // namespace

template <typename Number>
void FaceViews<Number>::set(int lane, const FaceView& view) {
  const Line& line = *view.kind.line;
  const int first = view.end * (line.size - 1);
  const int inward = view.end == 0 ? 1 : -1;
  const int stride = power(line.size, view.normal_axis);
  const Walk walk{view.offset,
                  first * stride,
                  inward * stride,
                  {power(line.size, view.axes[0]), power(line.size, view.axes[1])}};
  std::fill(walks_.begin() + lane, walks_.end(), walk);

  ends_.resize(line.layers);
  for (int layer = 0; layer < line.layers; ++layer) {
    ends_[layer][0].set(lane, line.ends.values(view.end, first + inward * layer));
    ends_[layer][1].set(lane, line.ends.slopes(view.end, first + inward * layer));
  }
}

template <typename Number>
void FaceViews<Number>::evaluate(int dim, const FaceView::Kind& kind, Coefficients<const Number> source,
                                 Lanes* traces, Lanes* scratch) const {
  const Shape shape = cube(kind.line->size, dim - 1);
  const int size = shape[0] * shape[1];
  Lanes* const layer_values = scratch + 2 * size;

  for (int layer = 0; layer < layers_of(kind); ++layer) {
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

  contract_face(dim, kind.to_points, Direction::forward, kind.slopes ? 2 : 1, scratch, traces,
                scratch + 2 * size);
}

template <typename Number>
void FaceViews<Number>::integrate(int dim, const FaceView::Kind& kind, const Lanes* traces, int filled,
                                  Coefficients<Number> result, Lanes* scratch) const {
  const Shape shape = cube(kind.line->size, dim - 1);
  const int size = shape[0] * shape[1];
  Lanes* const layer_values = scratch + 2 * size;

  contract_face(dim, kind.to_points, Direction::backward, kind.slopes ? 2 : 1, traces, scratch,
                scratch + 2 * size);

  for (int layer = 0; layer < layers_of(kind); ++layer) {
    const auto [value, slope] = ends_[layer];
    for (int i = 0; i < size; ++i)
      layer_values[i] = kind.slopes ? value * scratch[i] + slope * scratch[size + i] : value * scratch[i];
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
