#pragma once

#include "solvers/system.h"

#include <Epetra_Import.h>

namespace ashlar {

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
