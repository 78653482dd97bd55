#include "solvers/subdomains.h"

#include "base/collective.h"
#include "base/parameter.h"
#include "space/cell_graph.h"

#include <Epetra_Vector.h>

namespace ashlar {
namespace {

const Parameter<std::optional<long>> subdomains_parameter(
    "Solver/Subdomains", "auto", range::or_word("auto", range::integer(1, 1000000000)),
    "How many subdomains Schwarz and substructuring have in all, whatever the number of ranks; at most one a "
    "cell. 'auto' gives each about 2000 unknowns.");

} // namespace

template <int dim>
Subdomains cut_into_subdomains(const System<dim>& system) {
  const long automatic = 1 + static_cast<long>(system.unknowns().global_size()) / 2000;
  const auto count =
      static_cast<int>(std::min(static_cast<long>(system.space().skeleton().global_count()),
                                subdomains_parameter(system.parameters()).value_or(automatic)));
  const Sharing& sharing = system.mesh().sharing();
  return {count,
          sharing.recipe().cut(cell_graph(system.space(), sharing.loads_of(system.mesh().facts())), count)};
}

template Subdomains cut_into_subdomains(const System<1>&);
template Subdomains cut_into_subdomains(const System<2>&);
template Subdomains cut_into_subdomains(const System<3>&);

SubdomainSolves::SubdomainSolves(const SparseMatrix& matrix, const std::vector<int>& subdomain_of_row,
                                 int count, Factorization::Structure structure) {
  MPI_Comm communicator = matrix.communicator();
  std::vector<int> rows(matrix.local_rows());
  std::vector<int> solvers(rows.size());
  for (int row = 0; row < matrix.local_rows(); ++row) {
    rows[row] = matrix.global_row(row);
    solvers[row] = rank_of_subdomain(subdomain_of_row[row], count, size_of(communicator));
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
