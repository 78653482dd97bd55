#include "solvers/block_jacobi.h"

#include "base/collective.h"
#include "basis/dense.h"

#include <ashlar/base/errors.h>

namespace ashlar {

DiagonalBlocks::DiagonalBlocks(const SparseMatrix& matrix, std::vector<int> sizes)
    : sizes_(std::move(sizes)) {
  for (const int size : sizes_)
    starts_.push_back(starts_.back() + size * size);
  entries_.resize(starts_.back());
  int block = 0;
  int first = 0;
  matrix.for_each_entry([&](int row, int column, double value) {
    while (row >= first + sizes_[block])
      first += sizes_[block++];
    if (const int j = column - matrix.global_row(first); j >= 0 && j < sizes_[block])
      entries(block)[(row - first) * sizes_[block] + j] = value;
  });
}

/// Scaled by its diagonal, since some bases' functions differ in size by many orders.
void DiagonalBlocks::invert(int block) {
  const int size = sizes_[block];
  double* const a = entries(block);
  std::vector<double> scales(size);
  for (int i = 0; i < size; ++i)
    scales[i] = a[i * size + i] == 0 ? 1 : 1 / std::sqrt(std::abs(a[i * size + i]));
  const std::optional<Matrix> scaled =
      inverse_if_regular({size, size, [&](int i, int j) { return scales[i] * a[i * size + j] * scales[j]; }});
  if (!scaled)
    throw ComputationError(
        "a diagonal block of the matrix is singular; choose another Solver/Preconditioner");
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j)
      a[i * size + j] = scales[i] * (*scaled)(i, j) * scales[j];
}

void DiagonalBlocks::multiply(int block, const double* source, double* result) const {
  const int size = sizes_[block];
  const double* row = &entries_[starts_[block]];
  for (int i = 0; i < size; ++i, row += size) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < size; ++j)
      sum += row[j] * source[j];
    result[i] = sum;
  }
}

BlockJacobi::BlockJacobi(const SparseMatrix& matrix, std::vector<int> sizes)
    : inverses_(matrix, std::move(sizes)) {
  on_all_ranks(matrix.communicator(), [&] {
    for (int block = 0; block < std::ssize(inverses_.sizes()); ++block)
      inverses_.invert(block);
  });
}

void BlockJacobi::apply(const double* source, double* result) const {
  for (int block = 0; const int size : inverses_.sizes()) {
    inverses_.multiply(block++, source, result);
    source += size;
    result += size;
  }
}

} // namespace ashlar
