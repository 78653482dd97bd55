#pragma once

#include "kernels/face_view.h"
#include "kernels/terms.h"

#include <span>

namespace ashlar::kernels {

/// The face terms between any two cells, or on the boundary, by sum factorization at Gauss points.
template <typename Number>
class Faces {
public:
  Faces(int dim, FluxFactors factors) : dim_(dim), factors_(factors) {}

  /// `sides` has one view on the boundary, else two. `collocation` differentiates along the face's points.
  void add(std::span<const FaceView> sides, const Factor& collocation, std::span<const FacePoint> terms);

  bool empty() const { return batches_.empty(); }

  /// After the last `add`.
  void finish() { batches_.order_by_turn(); }

  /// Adds to the tested cells' part of `result`, for the batches whose last such cell is in `stretch`.
  void apply(Coefficients<const Number> source, Number* result, Stretch stretch) const;

private:
  using Lanes = Pack<Number>;

  struct Kind {
    int sides;
    int derivatives; ///< that the flux needs: none, only the normal one, or all
    const Factor* collocation;
    std::array<FaceView::Kind, 2> views;
    auto operator<=>(const Kind&) const = default;
  };
  struct Data {
    std::array<FaceViews<Number>, 2> views;
    /// Point by point and side by side: the penalty, then the flux.
    std::vector<Lanes> terms;
  };
  using Batch = typename Batches<Kind, Data, Number>::Batch;

  template <int sides, int derivatives>
  void apply_terms(const Batch& batch, int size, const std::array<Lanes*, 2>& traces) const;

  int dim_;
  FluxFactors factors_;

  Batches<Kind, Data, Number> batches_;
};

} // namespace ashlar::kernels
