#pragma once

#include "forms/sparse_matrix.h"

namespace ashlar {

/// Dense copies of the blocks on the diagonal of this rank's rows.
class DiagonalBlocks {
public:
  DiagonalBlocks(const SparseMatrix& matrix, std::vector<int> sizes);

  const std::vector<int>& sizes() const { return sizes_; }
  /// Row by row.
  double* entries(int block) { return &entries_[starts_[block]]; }
  /// In place. Throws ComputationError, on this rank alone, if the block is singular.
  void invert(int block);
  void multiply(int block, const double* source, double* result) const;

private:
  std::vector<int> sizes_;
  std::vector<std::size_t> starts_{0};
  std::vector<double> entries_;
};

class BlockJacobi : public LinearOperator {
public:
  /// `sizes` are those of this rank's blocks. A singular one throws ComputationError. Collective.
  BlockJacobi(const SparseMatrix& matrix, std::vector<int> sizes);

  void apply(const double* source, double* result) const override;

private:
  DiagonalBlocks inverses_;
};

} // namespace ashlar
