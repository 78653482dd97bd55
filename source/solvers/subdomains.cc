#include "solvers/subdomains.h"

#include "base/collective.h"

#include <Epetra_Vector.h>

namespace ashlar {

SubdomainSolves::SubdomainSolves(const SparseMatrix& matrix, const std::vector<int>& subdomain_of_row,
                                 int count, Factorization::Structure structure) {
  MPI_Comm communicator = matrix.communicator();
  std::vector<int> rows(matrix.local_rows());
  std::vector<int> solvers(rows.size());
  for (int row = 0; row < matrix.local_rows(); ++row) {
    rows[row] = matrix.global_row(row);
    solvers[row] = static_cast<int>(std::int64_t(subdomain_of_row[row]) * size_of(communicator) / count);
  }
  const Routing routing(solvers, communicator);
  rows = routing.send(rows);
  const std::vector<int> subdomains = routing.send(subdomain_of_row);

  const int size = static_cast<int>(rows.size());
  const Epetra_Map here(-1, size, rows.data(), 0, matrix.epetra().Comm());
  to_solvers_ = std::make_unique<Epetra_Import>(here, matrix.epetra().RowMap());
  auto imported = std::make_shared<Epetra_CrsMatrix>(Copy, here, 0);
  imported->Import(matrix.epetra(), *to_solvers_, Insert);
  imported->FillComplete(matrix.epetra().DomainMap(), matrix.epetra().RangeMap());

  Factorization::Entries entries;
  SparseMatrix(std::move(imported)).for_each_entry([&](int row, int global_column, double value) {
    if (const int column = here.LID(global_column); column >= 0 && subdomains[column] == subdomains[row])
      entries.add(row, column, value);
  });
  on_all_ranks(communicator, [&] {
    if (size > 0)
      factorization_.emplace(std::move(entries), size, structure, MPI_COMM_SELF);
  });
}

void SubdomainSolves::apply(const double* source, double* result) const {
  Epetra_Vector gathered(to_solvers_->TargetMap(), false);
  gathered.Import(epetra_view(to_solvers_->SourceMap(), source), *to_solvers_, Insert);
  if (factorization_)
    factorization_->apply(gathered.Values(), gathered.Values());
  epetra_view(to_solvers_->SourceMap(), result).Export(gathered, *to_solvers_, Insert);
}

} // namespace ashlar
