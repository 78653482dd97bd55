#include "kernels/cell_inverses.h"

#include "kernels/tensor_product.h"

namespace ashlar::kernels {

template <typename Number>
void CellInverses<Number>::add(std::size_t offset, std::span<const Axis> axes, double shift) {
  const int n = axes[0].pairs->vectors.rows();
  const auto [batch, lane] = batches_.next_lane(n);
  batch.cells.set(lane, offset);
  batch.values.resize(dim_ * n, Lanes(1)); // spare lanes must not divide by zero
  batch.vectors.resize(dim_ * n * n);
  for (int axis = 0; axis < dim_; ++axis) {
    const auto [pairs, scale] = axes[axis];
    for (int i = 0; i < n; ++i) {
      batch.values[axis * n + i].set(lane, scale * pairs->values[i] + shift / dim_);
      for (int j = 0; j < n; ++j)
        batch.vectors[(axis * n + i) * n + j].set(lane, pairs->vectors(j, i));
    }
  }
}

template <typename Number>
void CellInverses<Number>::invert(const Batch& batch, const PerLane<const Number*, Number>& sources,
                                  const PerLane<Number*, Number>& results) const {
  const int n = batch.kind;
  const Shape shape = cube(n, dim_);
  const int size = power(n, dim_);
  const auto [x, vectors] = workspace<Lanes, 2>(std::max(size, n * n));

  interleave<Number>(sources, 0, size, x);
  for (int axis = 0; axis < dim_; ++axis)
    contract(MatrixView<Lanes>{&batch.vectors[axis * n * n], n, n}, axis, shape, x, x);

  const auto value = [&](int axis, int i) { return axis < dim_ ? batch.values[axis * n + i] : Lanes(0); };
  Lanes* mode = x;
  for (int k = 0; k < shape[2]; ++k)
    for (int j = 0; j < shape[1]; ++j) {
      const Lanes rest = value(1, j) + value(2, k);
      for (int i = 0; i < n; ++i, ++mode)
        *mode = *mode / (batch.values[i] + rest);
    }

  for (int axis = 0; axis < dim_; ++axis) {
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        vectors[i * n + j] = batch.vectors[(axis * n + j) * n + i];
    contract(MatrixView<Lanes>{vectors, n, n}, axis, shape, x, x);
  }
  deinterleave<Number>(x, size, results, batch.filled);
}

template <typename Number>
void CellInverses<Number>::apply(const Step& step) const {
  batches_.for_each([&](const Batch& batch) {
    const auto [load, product, steps, solution, keep, scale] = step;
    const int size = power(batch.kind, dim_);
    const PerLane<Number*, Number> residuals = workspace<Number, Lanes::lanes>(size);
    PerLane<const Number*, Number> sources = batch.cells.in(load);
    for (int lane = 0; product != nullptr && lane < batch.filled; ++lane) {
      const std::size_t offset = batch.cells.of_lane[lane];
#pragma omp simd
      for (int i = 0; i < size; ++i)
        residuals[lane][i] = step.load[offset + i] - step.product[offset + i];
      sources[lane] = residuals[lane];
    }

    invert(batch, sources, residuals);

    for (int lane = 0; lane < batch.filled; ++lane) {
      const Number* __restrict correction = residuals[lane];
      Number* __restrict d = steps + batch.cells.of_lane[lane];
      Number* __restrict x = solution + batch.cells.of_lane[lane];
      if (product == nullptr)
        for (int i = 0; i < size; ++i)
          x[i] = d[i] = scale * correction[i];
      else
        for (int i = 0; i < size; ++i)
          x[i] += d[i] = keep * d[i] + scale * correction[i];
    }
  });
}

template class CellInverses<float>;
template class CellInverses<double>;

} // namespace ashlar::kernels
