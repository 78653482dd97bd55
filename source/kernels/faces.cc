#include "kernels/faces.h"

#include <algorithm>
#include <cmath>

namespace ashlar::kernels {
namespace {

int derivatives_needed(int dim, std::span<const FacePoint> terms) {
  int count = 0;
  for (const FacePoint& point : terms)
    for (const std::array<double, 3>& flux : point.flux) {
      if (std::abs(flux[1]) + std::abs(flux[2]) > 1e-14 * std::abs(flux[0]))
        return dim;
      if (flux[0] != 0)
        count = 1;
    }
  return count;
}

} // namespace

template <typename Number>
void Faces<Number>::add(std::span<const FaceView> sides, const Factor& collocation,
                        std::span<const FacePoint> terms) {
  Kind kind{static_cast<int>(sides.size()), derivatives_needed(dim_, terms), &collocation, {}};
  if (kind.derivatives == 0 && std::ranges::all_of(terms, [](const FacePoint& point) {
        return point.penalty == std::array<double, 2>{};
      }))
    return;
  for (int side = 0; side < kind.sides; ++side) {
    kind.views[side] = sides[side].kind;
    kind.views[side].slopes = kind.derivatives > 0;
  }

  const auto [batch, lane] = batches_.next_lane(kind);
  for (int side = 0; side < kind.sides; ++side) {
    batch.views[side].set(lane, kind.views[side], sides[side]);
    if (sides[side].is_tested)
      batch.turn = std::max(batch.turn, sides[side].offset);
  }
  batch.terms.resize(terms.size() * kind.sides * (1 + kind.derivatives));
  auto next = batch.terms.begin();
  for (const FacePoint& point : terms)
    for (int side = 0; side < kind.sides; ++side) {
      (next++)->set(lane, point.penalty[side]);
      for (int i = 0; i < kind.derivatives; ++i)
        (next++)->set(lane, point.flux[side][i]);
    }
}

/// Each side's traces are its values, followed by its derivatives.
template <typename Number>
template <int sides, int derivatives>
void Faces<Number>::apply_terms(const Batch& batch, int size, const std::array<Lanes*, 2>& traces) const {
  constexpr int per_side = 1 + derivatives;
  const auto consistency = static_cast<Number>(factors_.consistency);
  const auto adjoint = static_cast<Number>(factors_.adjoint);
  const Lanes* terms = batch.terms.data();
  for (int q = 0; q < size; ++q, terms += sides * per_side) {
    const Lanes jump = sides == 2 ? traces[0][q] - traces[1][q] : traces[0][q];
    [[maybe_unused]] const Lanes adjoint_jump = -adjoint * jump;
    Lanes flux = 0;
#pragma GCC unroll 2
    for (int side = 0; side < sides; ++side)
#pragma GCC unroll 3
      for (int i = 1; i < per_side; ++i) {
        flux += terms[side * per_side + i] * traces[side][i * size + q];
        traces[side][i * size + q] = terms[side * per_side + i] * adjoint_jump;
      }
    traces[0][q] = terms[0] * jump - consistency * flux;
    if constexpr (sides == 2)
      traces[1][q] = consistency * flux - terms[per_side] * jump;
  }
}

template <typename Number>
void Faces<Number>::apply(Coefficients<const Number> source, Number* result, Stretch stretch) const {
  for (const Batch& batch : batches_.within(stretch)) {
    Prefetcher prefetcher;
    if (const Batch* next = batches_.after(batch))
      prefetcher.add(next->terms.data(), next->terms.size());
    prefetcher.spread_over(2 * batch.kind.sides * Lanes::lanes);

    const Kind& kind = batch.kind;
    const auto differentiate = kind.collocation->template forward<Number>();
    const auto test_derivative = kind.collocation->template backward<Number>();
    const Shape shape = cube(differentiate.rows, dim_ - 1);
    const int size = shape[0] * shape[1];
    const auto tensors = workspace<Lanes, 8 + FaceViews<Number>::scratch_tensors>(size);
    const std::array<Lanes*, 2> traces{tensors[0], tensors[4]};
    Lanes* const scratch = tensors[8];

    for (int side = 0; side < kind.sides; ++side) {
      batch.views[side].evaluate(dim_, kind.views[side], source, traces[side], scratch, prefetcher);
      for (int axis = 0; axis + 1 < kind.derivatives; ++axis)
        contract(differentiate, axis, shape, traces[side], traces[side] + (2 + axis) * size);
    }

    with_constant<0, 3>(kind.derivatives, [&](auto derivatives) {
      if (kind.sides == 2)
        apply_terms<2, derivatives>(batch, size, traces);
      else
        apply_terms<1, derivatives>(batch, size, traces);
    });

    for (int side = 0; side < kind.sides; ++side) {
      for (int axis = 0; axis + 1 < kind.derivatives; ++axis)
        contract(test_derivative, axis, shape, traces[side] + (2 + axis) * size, traces[side], Write::add);
      batch.views[side].integrate(dim_, kind.views[side], traces[side], batch.filled,
                                  {result, source.owned_size, nullptr}, scratch, prefetcher);
    }
  }
}

template class Faces<float>;
template class Faces<double>;

} // namespace ashlar::kernels
