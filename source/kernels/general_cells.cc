#include "kernels/general_cells.h"

#include "kernels/pointwise.h"
#include "kernels/prefetch.h"
#include "kernels/tensor_product.h"

#include <algorithm>

namespace ashlar::kernels {

template <typename Number>
void GeneralCells<Number>::add(const Line& line, std::size_t offset, std::span<const CellPoint> terms) {
  const Kind kind{
      &line, std::ranges::any_of(terms, [](const CellPoint& p) { return p.diffusion[0][0] != 0; }),
      std::ranges::any_of(terms, [](const CellPoint& p) { return p.convection != std::array<double, 3>{}; }),
      std::ranges::any_of(terms, [](const CellPoint& p) { return p.reaction != 0; })};
  const auto [batch, lane] = batches_.next_lane(kind);
  batch.cells.set(lane, offset);
  batch.turn = batch.cells.of_lane.front();
  if (kind.is_empty())
    return;
  batch.terms.resize(terms.size() * (symmetric_size(dim_) + kind.convection * dim_ + kind.reaction));

  Lanes* next = batch.terms.data();
  for (const CellPoint& point : terms) {
    next = set_symmetric(dim_, point.diffusion, lane, next);
    for (int i = 0; kind.convection && i < dim_; ++i)
      (next++)->set(lane, point.convection[i]);
    if (kind.reaction)
      (next++)->set(lane, point.reaction);
  }
}

template <typename Number>
template <int dim>
void GeneralCells<Number>::apply_terms(const Batch& batch, int size, Lanes* values, Lanes* gradients) {
  const Lanes* next = batch.terms.data();
  for (int q = 0; q < size; ++q) {
    const auto gradient = vector_at<dim>(gradients + q, size);
    put_vector<dim>(symmetric_product<dim>(next, gradient), gradients + q, size);
    next += symmetric_size(dim);

    Lanes rate = 0;
    if (batch.kind.convection)
      for (int i = 0; i < dim; ++i)
        rate += *next++ * gradient[i];
    if (batch.kind.reaction)
      rate += *next++ * values[q];
    values[q] = rate;
  }
}

template <typename Number>
void GeneralCells<Number>::apply(const Number* source, Number* result, Stretch stretch) const {
  for (const Batch& batch : batches_.within(stretch)) {
    const Line& line = *batch.kind.line;
    const Shape shape = cube(line.size, dim_);
    const int size = power(line.size, dim_);
    Lanes* const values = workspace<Lanes, 4>(size)[0];
    Lanes* const gradients = values + size;

    if (batch.kind.is_empty()) {
      for (Number* cell : batch.cells.in(result))
        std::fill_n(cell, size, 0);
      continue;
    }

    Prefetcher prefetcher;
    if (const Batch* next = batches_.after(batch)) {
      prefetcher.add(next->terms.data(), next->terms.size());
      for (const std::size_t offset : next->cells.of_lane) {
        prefetcher.add(source + offset, size);
        prefetcher.add(result + offset, size);
      }
    }
    prefetcher.spread_over(4 * dim_);
    const auto sweep = [&](MatrixView<Number> factor, int axis, const Lanes* in, Lanes* out,
                           Write write = Write::assign) {
      prefetcher.step();
      contract(factor, axis, shape, in, out, write);
    };

    batch.cells.read(source, size, values);
    for (int axis = 0; axis < dim_; ++axis)
      sweep(line.at_gauss_points.forward<Number>(), axis, values, values);
    for (int axis = 0; axis < dim_; ++axis)
      sweep(line.collocation.forward<Number>(), axis, values, gradients + axis * size);

    with_constant<1, 3>(dim_, [&](auto dim) { apply_terms<dim>(batch, size, values, gradients); });

    for (int axis = 0; axis < dim_; ++axis)
      sweep(line.collocation.backward<Number>(), axis, gradients + axis * size, values, Write::add);
    for (int axis = 0; axis < dim_; ++axis)
      sweep(line.at_gauss_points.backward<Number>(), axis, values, values);
    batch.cells.write(values, size, result, batch.filled);
  }
}

template class GeneralCells<float>;
template class GeneralCells<double>;

} // namespace ashlar::kernels
