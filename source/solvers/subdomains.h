#pragma once

#include "solvers/system.h"

#include <Epetra_Import.h>

namespace ashlar {

/// The parts of a mesh for Schwarz and substructuring.
struct Subdomains {
  int count;
  std::vector<int> of_cell; ///< of the owned ones
};

/// As `Solver/Subdomains` and `Partition/Method` ask. Collective.
template <int dim>
Subdomains cut_into_subdomains(const System<dim>& system);

/// Where a subdomain is solved.
inline int rank_of_subdomain(int subdomain, int count, int ranks) {
  return static_cast<int>(std::int64_t(subdomain) * ranks / count);
}

/// Σ Rᵢᵀ Aᵢ⁻¹ Rᵢ over non-overlapping subdomains. Each subdomain's rows are brought together on one rank, so
/// the subdomains have nothing to do with how the ranks share the cells.
class SubdomainSolves : public LinearOperator {
public:
  /// `subdomain_of_row` numbers them from 0 to below `count`. Collective.
  SubdomainSolves(const SparseMatrix& matrix, const std::vector<int>& subdomain_of_row, int count,
                  Factorization::Structure structure);

  void apply(const double* source, double* result) const override;

private:
  std::unique_ptr<Epetra_Import> to_solvers_;
  /// Of all this rank's subdomains, as one block-diagonal matrix.
  std::optional<Factorization> factorization_;
};

} // namespace ashlar
