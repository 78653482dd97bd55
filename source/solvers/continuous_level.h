#pragma once

#include "forms/sparse_matrix.h"
#include "space/unknowns.h"

namespace ashlar {

/// Where multigrid ends, for DG and continuous elements alike: the continuous functions of degree 1, on which
/// no penalty acts. It is solved directly if small, else by one cycle of AMG that knows the rigid modes.
class ContinuousLevel : public LinearOperator {
public:
  /// The unknowns must be the values at vertices. Collective.
  template <int dim>
  ContinuousLevel(SparseMatrix matrix, const Unknowns<dim>& unknowns, bool is_symmetric, bool allows_amg);

  void apply(const double* source, double* result) const override { inverse_->apply(source, result); }

private:
  SparseMatrix matrix_;
  std::unique_ptr<LinearOperator> inverse_;
};

} // namespace ashlar
