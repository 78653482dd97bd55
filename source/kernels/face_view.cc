#include "kernels/face_view.h"

#include <algorithm>
#include <cstring>

namespace ashlar::kernels {
namespace {

/// Calls `visit(entry of the packs, entry of the cell)` for the trace layers of each of the first `count`
/// lanes.
template <typename Number, typename Element, typename Walks, typename Visit>
void walk_layers(const Shape& shape, const Walks& walks, int count, Coefficients<Element> vector,
                 Pack<Number>* packs, Prefetcher& prefetcher, const Visit& visit) {
  with_constant<1, highest_degree + 1>(shape[0], [&](auto extent) {
    constexpr int n = extent;
    const auto [ignored, rows, layers] = shape;
    for (int lane = 0; lane < count; ++lane) {
      prefetcher.step();
      const auto walk = walks[lane];
      if (!std::is_const_v<Element> && !walk.is_tested)
        continue;
      Element* const cell = vector.at(walk.offset) + walk.first_layer;
      Number* __restrict packed = &packs[0][lane];
      for (int layer = 0; layer < layers; ++layer)
        for (int b = 0; b < rows; ++b, packed += n * Pack<Number>::lanes) {
          Element* __restrict row = cell + layer * walk.layer_stride + b * walk.strides[1];
#pragma GCC unroll 8
          for (int a = 0; a < n; ++a)
            visit(packed[a * Pack<Number>::lanes], row[std::ptrdiff_t{a} * walk.strides[0]]);
        }
    }
  });
}

Shape layers_of(int dim, const FaceView::Kind& kind) {
  Shape shape = cube(kind.line->size, dim - 1);
  shape[2] = kind.slopes ? kind.line->layers : kind.line->value_layers;
  return shape;
}

} // namespace

template <typename Number>
void FaceViews<Number>::set(int lane, const FaceView::Kind& kind, const FaceView& view) {
  const Line& line = *kind.line;
  const int first = view.end * (line.size - 1);
  const int inward = view.end == 0 ? 1 : -1;
  const int stride = power(line.size, view.normal_axis);
  const Walk walk{view.offset,
                  first * stride,
                  inward * stride,
                  {power(line.size, view.axes[0]), power(line.size, view.axes[1])},
                  view.is_tested};
  std::fill(walks_.begin() + lane, walks_.end(), walk);

  const int layers = layers_of(1, kind)[2];
  const int fields = kind.slopes ? 2 : 1;
  ends_.resize(2 * fields * layers);
  for (int layer = 0; layer < layers; ++layer)
    for (int field = 0; field < fields; ++field) {
      const double entry =
          (field == 0 ? line.ends.values : line.ends.slopes)(view.end, first + inward * layer);
      ends_[field * layers + layer].set(lane, entry);
      ends_[(layers + layer) * fields + field].set(lane, entry);
    }
}

template <typename Number>
void FaceViews<Number>::evaluate(int dim, const FaceView::Kind& kind, Coefficients<const Number> source,
                                 Lanes* traces, Lanes* scratch, Prefetcher& prefetcher) const {
  const Shape shape = layers_of(dim, kind);
  const int fields = kind.slopes ? 2 : 1;
  Lanes* const layers = scratch + 2 * shape[0] * shape[1];
  walk_layers(shape, walks_, Lanes::lanes, source, layers, prefetcher,
              [](Number& packed, const Number& entry) { std::memcpy(&packed, &entry, sizeof(Number)); });
  contract(MatrixView<Lanes>{ends_.data(), fields, shape[2]}, 2, shape, layers, scratch);
  contract_face(dim, kind.to_points, Direction::forward, fields, scratch, traces, layers);
}

template <typename Number>
void FaceViews<Number>::integrate(int dim, const FaceView::Kind& kind, const Lanes* traces, int filled,
                                  Coefficients<Number> result, Lanes* scratch, Prefetcher& prefetcher) const {
  const Shape shape = layers_of(dim, kind);
  const int fields = kind.slopes ? 2 : 1;
  Lanes* const layers = scratch + 2 * shape[0] * shape[1];
  contract_face(dim, kind.to_points, Direction::backward, fields, traces, scratch, layers);
  contract(MatrixView<Lanes>{&ends_[ends_.size() / 2], shape[2], fields}, 2, {shape[0], shape[1], fields},
           scratch, layers);
  walk_layers(shape, walks_, filled, result, layers, prefetcher,
              [](Number packed, Number& entry) { entry += packed; });
}

template class FaceViews<float>;
template class FaceViews<double>;

} // namespace ashlar::kernels
