#pragma once

#include "forms/sparse_matrix.h"

namespace ashlar {

/// The inverses of a matrix's diagonal blocks.
class BlockJacobi : public LinearOperator {
public:
  /// `sizes` are those of this rank's blocks. A singular one throws ComputationError. Collective.
  BlockJacobi(const SparseMatrix& matrix, std::vector<int> sizes);

  void apply(const double* source, double* result) const override;

private:
  std::vector<int> sizes_;
  std::vector<double> inverses_;
};

} // namespace ashlar
