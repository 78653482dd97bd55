#include "solvers/block_jacobi.h"

#include "base/collective.h"
#include "basis/dense.h"

#include <ashlar/base/errors.h>

namespace ashlar {
namespace {

/// In place, scaled by its diagonal, since some bases' functions differ in size by many orders.
void invert_block(double* entries, int size) {
  std::vector<double> scales(size);
  for (int i = 0; i < size; ++i)
    scales[i] = entries[i * size + i] == 0 ? 1 : 1 / std::sqrt(std::abs(entries[i * size + i]));
  const Matrix scaled(size, size, [&](int i, int j) { return scales[i] * entries[i * size + j] * scales[j]; });
  const Matrix result = size == 1 ? Matrix(1, 1, [&](int, int) { return 1 / scaled(0, 0); }) : inverse(scaled);
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j)
      if (entries[i * size + j] = scales[i] * result(i, j) * scales[j]; !std::isfinite(entries[i * size + j]))
        throw std::domain_error("singular");
}

} // namespace

BlockJacobi::BlockJacobi(const SparseMatrix& matrix, std::vector<int> sizes) : sizes_(std::move(sizes)) {
  inverses_.resize(std::inner_product(sizes_.begin(), sizes_.end(), sizes_.begin(), std::size_t(0)));
  auto size = sizes_.begin();
  double* block = inverses_.data();
  int first = 0;
  matrix.for_each_entry([&](int row, int column, double value) {
    for (; row >= first + *size; ++size) {
      first += *size;
      block += *size * *size;
    }
    if (const int j = column - matrix.global_row(first); j >= 0 && j < *size)
      block[(row - first) * *size + j] = value;
  });

  on_all_ranks(matrix.communicator(), [&] {
    try {
      for (double* entries = inverses_.data(); const int n : sizes_)
        invert_block(std::exchange(entries, entries + n * n), n);
    } catch (const std::exception&) {
      throw ComputationError("a diagonal block of the matrix is singular; choose another Solver/Preconditioner");
    }
  });
}

void BlockJacobi::apply(const double* source, double* result) const {
  const double* row = inverses_.data();
  for (const int size : sizes_) {
    for (int i = 0; i < size; ++i, row += size) {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (int j = 0; j < size; ++j)
        sum += row[j] * source[j];
      *result++ = sum;
    }
    source += size;
  }
}

} // namespace ashlar
