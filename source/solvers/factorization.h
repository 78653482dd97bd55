#pragma once

#include "forms/sparse_matrix.h"

namespace ashlar {

/// The inverse of a sparse matrix, factorized in parallel by MUMPS. Its ordering and its right-hand sides
/// pass through the first rank. Failures throw ComputationError on all ranks.
class Factorization : public LinearOperator {
public:
  enum class Structure { general, symmetric };

  /// This rank's entries, by global numbers from 0.
  struct Entries {
    std::vector<int> rows;
    std::vector<int> columns;
    std::vector<double> values;

    void add(int row, int column, double value);
  };

  /// Each rank has `local_size` consecutive entries of the vectors. Collective.
  Factorization(Entries entries, int local_size, Structure structure, MPI_Comm communicator);
  Factorization(const SparseMatrix& matrix, Structure structure);
  ~Factorization() override;

  void apply(const double* source, double* result) const override;

private:
  struct Mumps;

  std::unique_ptr<Mumps> mumps_;
  MPI_Comm communicator_;
  int local_size_;
  std::vector<int> sizes_;
  std::vector<int> starts_;
  mutable std::vector<double> gathered_;
};

} // namespace ashlar
