#pragma once

#include "kernels/batches.h"
#include "kernels/line.h"
#include "kernels/prefetch.h"
#include "kernels/tensor_product.h"

#include <compare>

namespace ashlar::kernels {

/// How a cell's coefficients reach the points of one of its faces. A jump in degree or level, and a
/// reversed axis, are all in the 1D matrices.
struct FaceView {
  /// What the faces of one batch share.
  struct Kind {
    const Line* line = nullptr;
    std::array<const Factor*, 2> to_points{}; ///< along each of the face's axes
    bool slopes = true;                       ///< whether derivatives along the normal axis are wanted
    // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler's own
    auto operator<=>(const Kind&) const = default;
  };
  Kind kind;
  std::size_t offset = 0;
  int normal_axis = 0;
  int end = 0;
  std::array<int, 2> axes{}; ///< the cell's axis along each of the face's
  bool is_tested = true;     ///< unless another rank or thread computes this cell's rows
};

enum class Direction { forward, backward };

/// Applies a factor, or its transpose, along each of a face's axes to `count` tensors that follow each other.
template <typename Number>
void contract_face(int dim, const std::array<const Factor*, 2>& factors, Direction direction, int count,
                   const Pack<Number>* in, Pack<Number>* out, Pack<Number>* scratch) {
  std::array<MatrixView<Number>, 2> views;
  Shape shape{1, 1, count};
  for (int axis = 0; axis + 1 < dim; ++axis) {
    views[axis] = direction == Direction::forward ? factors[axis]->forward<Number>()
                                                  : factors[axis]->backward<Number>();
    shape[axis] = views[axis].columns;
  }
  contract_all<Number>(std::span(views).first(dim - 1), shape, in, out, scratch);
}

/// One side of a batch of faces: moves between the cells' trace layers and the faces' points.
template <typename Number>
class FaceViews {
public:
  using Lanes = Pack<Number>;

  /// `kind` is the batch's, and overrides the view's.
  void set(int lane, const FaceView::Kind& kind, const FaceView& view);

  /// Fills `traces` with the values at the points, followed by the slopes if the kind has them.
  /// `scratch` holds `scratch_tensors` times the larger of a layer and the points.
  void evaluate(int dim, const FaceView::Kind& kind, Coefficients<const Number> source, Lanes* traces,
                Lanes* scratch, Prefetcher& prefetcher) const;

  /// The transpose of `evaluate`, added to `result` for the cells that are tested.
  void integrate(int dim, const FaceView::Kind& kind, const Lanes* traces, int filled,
                 Coefficients<Number> result, Lanes* scratch, Prefetcher& prefetcher) const;

  static constexpr int scratch_tensors = 2 + highest_degree + 1;

private:
  struct Walk {
    std::size_t offset;
    int first_layer;
    int layer_stride;
    std::array<int, 2> strides;
    bool is_tested;
  };
  PerLane<Walk, Number> walks_{};
  /// The value and the slope at the face of each layer from there inward, as a matrix and then transposed.
  std::vector<Lanes> ends_;
};

} // namespace ashlar::kernels
