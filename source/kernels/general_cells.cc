#include "kernels/general_cells.h"

#include "kernels/tensor_product.h"

#include <algorithm>

namespace ashlar::kernels {

template <typename Number>
void GeneralCells<Number>::add(const Line& line, std::size_t offset, std::span<const CellPoint> terms) {
  const Kind kind{&line,
                  std::ranges::any_of(terms, [](const CellPoint& p) { return p.convection != std::array<double, 3>{}; }),
                  std::ranges::any_of(terms, [](const CellPoint& p) { return p.reaction != 0; })};
  const auto [batch, lane] = batches_.next_lane(kind);
  batch.cells.set(lane, offset);
  batch.terms.resize(terms.size() * (dim_ * (dim_ + 1) / 2 + kind.convection * dim_ + kind.reaction));

  auto next = batch.terms.begin();
  for (const CellPoint& point : terms) {
    for (int i = 0; i < dim_; ++i)
      for (int j = i; j < dim_; ++j)
        (next++)->set(lane, point.diffusion[i][j]);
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
    std::array<Lanes, dim> gradient;
    std::array<Lanes, dim> flux;
#pragma GCC unroll 3
    for (int i = 0; i < dim; ++i) {
      gradient[i] = gradients[i * size + q];
      flux[i] = 0;
    }
#pragma GCC unroll 3
    for (int i = 0; i < dim; ++i) {
      flux[i] += *next++ * gradient[i];
#pragma GCC unroll 2
      for (int j = i + 1; j < dim; ++j, ++next) {
        flux[i] += *next * gradient[j];
        flux[j] += *next * gradient[i];
      }
      gradients[i * size + q] = flux[i];
    }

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
void GeneralCells<Number>::apply(const Number* source, Number* result) const {
  for (const Batch& batch : batches_) {
    const Line& line = *batch.kind.line;
    const Shape shape = cube(line.size, dim_);
    const int size = power(line.size, dim_);
    Lanes* const values = workspace_.template tensors<4>(size)[0];
    Lanes* const gradients = values + size;

    batch.cells.read(source, size, values);
    contract_all(line.at_gauss_points.forward<Number>(), dim_, values);
    for (int axis = 0; axis < dim_; ++axis)
      contract(line.collocation.forward<Number>(), axis, shape, values, gradients + axis * size);

    with_constant<1, 3>(dim_, [&](auto dim) { apply_terms<dim>(batch, size, values, gradients); });

    for (int axis = 0; axis < dim_; ++axis)
      contract(line.collocation.backward<Number>(), axis, shape, gradients + axis * size, values, Write::add);
    contract_all(line.at_gauss_points.backward<Number>(), dim_, values);
    batch.cells.write(values, size, result, batch.filled);
  }
}

template class GeneralCells<float>;
template class GeneralCells<double>;

} // namespace ashlar::kernels
