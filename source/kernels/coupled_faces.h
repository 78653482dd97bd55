#pragma once

#include "kernels/coupled_cells.h"
#include "kernels/face_view.h"

namespace ashlar::kernels {

/// Bᵀ D B on faces, for any D between the values and gradients of all components on both sides.
template <typename Number>
class CoupledFaces {
public:
  CoupledFaces(int dim, int components) : dim_(dim), components_(components) {}

  /// `sides` has one view on the boundary, else two. They are of the first component.
  void add(std::span<const FaceView> sides, GaussPoints points, const PointMatrix& terms);

  bool empty() const { return batches_.empty(); }

  /// After the last `add`.
  void finish() { batches_.order_by_turn(); }

  /// As Faces::apply.
  void apply(Coefficients<const Number> source, Number* result, Stretch stretch) const;

private:
  using Lanes = Pack<Number>;

  struct Kind {
    int sides;
    GaussPoints points;
    const Pattern* pattern;
    bool is_uniform;
    std::array<FaceView::Kind, 2> views;
    auto operator<=>(const Kind&) const = default;
  };
  struct Data {
    std::array<FaceViews<Number>, 2> views;
    PointProducts<Number> terms;
  };

  int dim_;
  int components_;
  Patterns patterns_;
  Batches<Kind, Data, Number> batches_;
};

} // namespace ashlar::kernels
