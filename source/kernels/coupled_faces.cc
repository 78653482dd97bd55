#include "kernels/coupled_faces.h"

namespace ashlar::kernels {

template <typename Number>
void CoupledFaces<Number>::add(std::span<const FaceView> sides, GaussPoints points,
                               const PointMatrix& terms) {
  if (terms.pattern.empty())
    return;
  const EntryLayout layout{static_cast<int>(sides.size()), 1 + dim_};
  Kind kind{
      layout.sides, points, patterns_.of(terms, components_ * 2 * layout.per_side), terms.is_uniform(), {}};
  const bool has_slopes = std::ranges::any_of(terms.pattern, [&](const Coupling& coupling) {
    return layout.within_side(coupling.test) == 1 || layout.within_side(coupling.trial) == 1;
  });
  for (int side = 0; side < kind.sides; ++side) {
    kind.views[side] = sides[side].kind;
    kind.views[side].slopes = has_slopes;
  }

  const auto [batch, lane] = batches_.next_lane(kind);
  for (int side = 0; side < kind.sides; ++side) {
    batch.views[side].set(lane, kind.views[side], sides[side]);
    if (sides[side].is_tested)
      batch.turn = std::max(batch.turn, sides[side].offset);
  }
  batch.terms.set(lane, terms);
}

template <typename Number>
void CoupledFaces<Number>::apply(Coefficients<const Number> source, Number* result, Stretch stretch) const {
  Prefetcher idle;
  for (const auto& batch : batches_.within(stretch)) {
    const Kind& kind = batch.kind;
    const EntryLayout layout{kind.sides, 1 + dim_};
    const auto differentiate = kind.points.collocation->template forward<Number>();
    const auto test_derivative = kind.points.collocation->template backward<Number>();
    const Shape shape = cube(differentiate.rows, dim_ - 1);
    const int size = shape[0] * shape[1];
    const int entries = layout.index(components_, 0, 0);

    Lanes* const trial = workspace<Lanes, 1>((2 * entries + FaceViews<Number>::scratch_tensors) * size)[0];
    Lanes* const test = trial + entries * size;
    Lanes* const scratch = test + entries * size;
    const auto for_each_trace = [&](const auto& visit) {
      for (int c = 0; c < components_; ++c)
        for (int side = 0; side < kind.sides; ++side)
          visit(side, layout.index(c, side, 0), c * power(kind.views[side].line->size, dim_));
    };

    for_each_trace([&](int side, int first, int shift) {
      Lanes* const values = trial + first * size;
      batch.views[side].evaluate(dim_, kind.views[side], source.shifted(shift), values, scratch, idle);
      for (int axis = 0; axis + 1 < dim_; ++axis)
        if (kind.pattern->is_read[first + 2 + axis])
          contract(differentiate, axis, shape, values, values + (2 + axis) * size);
    });

    batch.terms.apply(*kind.pattern, *kind.points.weights, trial, test);

    for_each_trace([&](int side, int first, int shift) {
      Lanes* const values = test + first * size;
      for (const int k : {0, 1})
        if (!kind.pattern->is_written[first + k])
          std::fill_n(values + k * size, size, Lanes(0));
      for (int axis = 0; axis + 1 < dim_; ++axis)
        if (kind.pattern->is_written[first + 2 + axis])
          contract(test_derivative, axis, shape, values + (2 + axis) * size, values, Write::add);
      batch.views[side].integrate(dim_, kind.views[side], values, batch.filled,
                                  {result + shift, source.owned_size, nullptr}, scratch, idle);
    });
  }
}

template class CoupledFaces<float>;
template class CoupledFaces<double>;

} // namespace ashlar::kernels
