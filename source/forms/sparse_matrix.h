#pragma once

#include "kernels/matrix.h"
#include "space/vector.h"

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

#include <span>

namespace ashlar {

/// A distributed Trilinos matrix. Each rank owns consecutive rows, and consecutive entries of a source
/// vector.
class SparseMatrix : public LinearOperator {
public:
  class Builder {
  public:
    /// With this rank's share of the rows and columns. Collective.
    Builder(std::size_t rows, std::size_t columns, MPI_Comm communicator);
    ~Builder();

    /// The global number of this rank's first row.
    int first_row() const { return first_row_; }
    /// By global numbers, in any rank's row. Entries given twice are summed.
    void add(int row, std::span<const int> columns, std::span<const double> values);
    /// Those entries of a square block that are not zero, and its diagonal.
    void add(std::span<const int> indices, const kernels::Matrix& block);
    /// From now on such blocks keep their zeros, and the columns of other ranks stay in order. AMG needs both
    /// to find each node's components together.
    void keep_blocks_whole();
    /// Collective.
    SparseMatrix finish();

  private:
    Epetra_Map columns_;
    std::unique_ptr<Epetra_FECrsMatrix> matrix_;
    int first_row_ = 0;
    std::size_t entries_ = 0;
    bool keeps_zeros_ = false;
  };

  explicit SparseMatrix(std::shared_ptr<const Epetra_CrsMatrix> matrix) : matrix_(std::move(matrix)) {}

  void apply(const double* source, double* result) const override;
  void apply_transposed(const double* source, double* result) const;

  /// Collective.
  SparseMatrix transposed() const;
  /// Pᵀ A P, for this matrix A. Collective.
  SparseMatrix restricted_to(const SparseMatrix& prolongation) const;

  /// Calls `visit(local row, global column, value)` for the entries of this rank's rows, row by row.
  template <typename Visit>
  void for_each_entry(const Visit& visit) const {
    for (int row = 0; row < local_rows(); ++row) {
      int count = 0;
      double* values = nullptr;
      int* columns = nullptr;
      matrix_->ExtractMyRowView(row, count, values, columns);
      for (int k = 0; k < count; ++k)
        visit(row, matrix_->GCID(columns[k]), values[k]);
    }
  }

  const Epetra_CrsMatrix& epetra() const { return *matrix_; }
  MPI_Comm communicator() const;
  int local_rows() const { return matrix_->NumMyRows(); }
  int global_rows() const { return matrix_->NumGlobalRows(); }
  int global_row(int local) const { return matrix_->GRID(local); }
  std::uint64_t nonzeros() const { return matrix_->NumGlobalNonzeros64(); }
  /// How many numbers all ranks send in one product. Collective.
  std::uint64_t values_sent() const;

private:
  std::shared_ptr<const Epetra_CrsMatrix> matrix_;
};

Epetra_Vector epetra_view(const Epetra_BlockMap& map, const double* values);

/// Applies the inverse that one of Trilinos's preconditioners stands for.
void apply_inverse(const Epetra_Operator& preconditioner, const double* source, double* result);

} // namespace ashlar
