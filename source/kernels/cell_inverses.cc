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
                                  const PerLane<Number*, Number>& results, Prefetcher& prefetcher) const {
  const int n = batch.kind;
  const Shape shape = cube(n, dim_);
  const int size = power(n, dim_);
  const auto [x, vectors] = workspace<Lanes, 2>(std::max(size, n * n));

  interleave<Number>(sources, 0, size, x);
  prefetcher.spread_over(2 * dim_ + shape[1] * shape[2]);
  for (int axis = 0; axis < dim_; ++axis) {
    prefetcher.step();
    contract(MatrixView<Lanes>{&batch.vectors[axis * n * n], n, n}, axis, shape, x, x);
  }

  const auto value = [&](int axis, int i) { return axis < dim_ ? batch.values[axis * n + i] : Lanes(0); };
  Lanes* mode = x;
  for (int k = 0; k < shape[2]; ++k)
    for (int j = 0; j < shape[1]; ++j) {
      prefetcher.step();
      const Lanes rest = value(1, j) + value(2, k);
      for (int i = 0; i < n; ++i, ++mode)
        *mode = *mode / (batch.values[i] + rest);
    }

  for (int axis = 0; axis < dim_; ++axis) {
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        vectors[i * n + j] = batch.vectors[(axis * n + j) * n + i];
    prefetcher.step();
    contract(MatrixView<Lanes>{vectors, n, n}, axis, shape, x, x);
  }
  deinterleave<Number>(x, size, results, batch.filled);
}

/// Calls `visit(offset, first lane, length)` for the cells of a batch, joining those that follow each other.
template <typename Number>
template <typename Visit>
void CellInverses<Number>::for_each_stretch(const Batch& batch, const Visit& visit) const {
  const int size = power(batch.kind, dim_);
  const auto& offsets = batch.cells.of_lane;
  for (int first = 0, last = 1; first < batch.filled; first = last++) {
    while (last < batch.filled && offsets[last] == offsets[last - 1] + size)
      ++last;
    visit(offsets[first], first, (last - first) * size);
  }
}

template <typename Number>
void CellInverses<Number>::apply(const Step& step) const {
  batches_.for_each([&](const Batch& batch) {
    const bool from_zero = step.product == nullptr;
    Prefetcher prefetcher;
    if (const Batch* next = batches_.after(batch)) {
      prefetcher.add(next->vectors.data(), next->vectors.size());
      for_each_stretch(*next, [&](std::size_t offset, int, int length) {
        prefetcher.add(step.load + offset, length);
        if (!from_zero)
          prefetcher.add(step.product + offset, length);
      });
    }

    const PerLane<Number*, Number> residuals = workspace<Number, Lanes::lanes>(power(batch.kind, dim_));
    PerLane<const Number*, Number> sources = batch.cells.in(step.load);
    if (!from_zero) {
      for_each_stretch(batch, [&](std::size_t offset, int lane, int length) {
        const Number* load = step.load + offset;
        const Number* product = step.product + offset;
        Number* residual = residuals[lane];
#pragma omp simd simdlen(Lanes::lanes)
        for (int i = 0; i < length; ++i)
          residual[i] = load[i] - product[i];
      });
      std::copy_n(residuals.begin(), batch.filled, sources.begin());
    }

    invert(batch, sources, residuals, prefetcher);

    for_each_stretch(batch, [&](std::size_t offset, int lane, int length) {
      const Number* correction = residuals[lane];
      Number* d = step.step + offset;
      Number* x = step.solution + offset;
      const Number keep = step.keep;
      const Number scale = step.scale;
      if (from_zero) { // NOLINT(bugprone-branch-clone): it does not look into OpenMP's loops
#pragma omp simd simdlen(Lanes::lanes)
        for (int i = 0; i < length; ++i)
          x[i] = d[i] = scale * correction[i];
      } else {
#pragma omp simd simdlen(Lanes::lanes)
        for (int i = 0; i < length; ++i)
          x[i] += d[i] = keep * d[i] + scale * correction[i];
      }
    });
  });
}

template class CellInverses<float>;
template class CellInverses<double>;

} // namespace ashlar::kernels
