#include "forms/sparse_matrix.h"

#include <ashlar/base/errors.h>

#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

namespace ashlar {
namespace {

Epetra_Map consecutive(std::size_t local_size, MPI_Comm communicator) {
  return {-1, static_cast<int>(local_size), 0, Epetra_MpiComm(communicator)};
}

} // namespace

/// Epetra has no views of constant data, and refuses the null pointer of a rank without entries.
Epetra_Vector epetra_view(const Epetra_BlockMap& map, const double* values) {
  static double nothing = 0;
  return {View, map, values == nullptr ? &nothing : const_cast<double*>(values)};
}

SparseMatrix::Builder::Builder(std::size_t rows, std::size_t columns, MPI_Comm communicator)
    : columns_(consecutive(columns, communicator)),
      matrix_(std::make_unique<Epetra_FECrsMatrix>(Copy, consecutive(rows, communicator), 0)),
      first_row_(rows > 0 ? matrix_->RowMap().MinMyGID() : 0) {}

SparseMatrix::Builder::~Builder() = default;

void SparseMatrix::Builder::add(int row, std::span<const int> columns, std::span<const double> values) {
  entries_ += values.size();
  if (entries_ > std::numeric_limits<int>::max())
    throw ComputationError(
        "the matrix has more than the 2^31 entries that Trilinos can hold on one rank; use "
        "more ranks, or the matrix-free operator with multigrid");
  if (!columns.empty())
    matrix_->InsertGlobalValues(row, static_cast<int>(columns.size()), values.data(), columns.data());
}

void SparseMatrix::Builder::add(std::span<const int> indices, const kernels::Matrix& block) {
  std::vector<int> columns;
  std::vector<double> values;
  for (int i = 0; i < block.rows(); ++i) {
    columns.clear();
    values.clear();
    for (int j = 0; j < block.columns(); ++j)
      if (block(i, j) != 0 || i == j || keeps_zeros_) {
        columns.push_back(indices[j]);
        values.push_back(block(i, j));
      }
    add(indices[i], columns, values);
  }
}

void SparseMatrix::Builder::keep_blocks_whole() {
  keeps_zeros_ = true;
  const_cast<Epetra_CrsGraph&>(matrix_->Graph()).SortGhostsAssociatedWithEachProcessor(true);
}

SparseMatrix SparseMatrix::Builder::finish() {
  matrix_->GlobalAssemble(columns_, matrix_->RowMap());
  return SparseMatrix(std::move(matrix_));
}

void SparseMatrix::apply(const double* source, double* result) const {
  Epetra_Vector target = epetra_view(matrix_->RangeMap(), result);
  matrix_->Multiply(false, epetra_view(matrix_->DomainMap(), source), target);
}

void SparseMatrix::apply_transposed(const double* source, double* result) const {
  Epetra_Vector target = epetra_view(matrix_->DomainMap(), result);
  matrix_->Multiply(true, epetra_view(matrix_->RangeMap(), source), target);
}

SparseMatrix SparseMatrix::transposed() const {
  Builder builder(matrix_->DomainMap().NumMyElements(), local_rows(), communicator());
  for_each_entry([&](int row, int column, double value) {
    builder.add(column, std::array{global_row(row)}, std::array{value});
  });
  return builder.finish();
}

SparseMatrix SparseMatrix::restricted_to(const SparseMatrix& prolongation) const {
  const Epetra_CrsMatrix& p = prolongation.epetra();
  Epetra_CrsMatrix half(Copy, matrix_->RowMap(), 0);
  EpetraExt::MatrixMatrix::Multiply(*matrix_, false, p, false, half);
  auto whole = std::make_shared<Epetra_CrsMatrix>(Copy, p.DomainMap(), 0);
  EpetraExt::MatrixMatrix::Multiply(p, true, half, false, *whole);
  return SparseMatrix(whole);
}

MPI_Comm SparseMatrix::communicator() const {
  return dynamic_cast<const Epetra_MpiComm&>(matrix_->Comm()).Comm();
}

std::uint64_t SparseMatrix::values_sent() const {
  return mpi::sum<std::uint64_t>(matrix_->Importer() == nullptr ? 0 : matrix_->Importer()->NumExportIDs(),
                                 communicator());
}

void apply_inverse(const Epetra_Operator& preconditioner, const double* source, double* result) {
  Epetra_Vector target = epetra_view(preconditioner.OperatorDomainMap(), result);
  preconditioner.ApplyInverse(epetra_view(preconditioner.OperatorRangeMap(), source), target);
}

} // namespace ashlar
