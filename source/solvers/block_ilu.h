#pragma once

#include "solvers/block_jacobi.h"

namespace ashlar {

/// The incomplete factorization (D + L) D⁻¹ (D + U) by cell blocks, within each rank. Where no three cells
/// are all neighbours of each other, it is block ILU(0). Unlike ILU by entries it is the same in every basis.
class BlockIlu : public LinearOperator {
public:
  /// `sizes` are those of this rank's blocks. A singular pivot throws ComputationError. Collective.
  BlockIlu(const SparseMatrix& matrix, const std::vector<int>& sizes);

  void apply(const double* source, double* result) const override;

private:
  /// By compressed rows, in this rank's numbering.
  struct Triangle {
    std::vector<std::size_t> first;
    std::vector<int> columns;
    std::vector<double> values;

    double row_times(int row, const double* vector) const;
  };

  int size_of_block(int block) const { return first_rows_[block + 1] - first_rows_[block]; }
  void eliminate_from(int block);

  std::vector<int> first_rows_;
  DiagonalBlocks pivots_; ///< inverted
  Triangle lower_;
  Triangle upper_;
};

} // namespace ashlar
