#pragma once

#include "forms/form.h"
#include "forms/sparse_matrix.h"

namespace ashlar {

/// The coarse correction of a DG form of degree 1 in its continuous functions, where the penalty vanishes:
/// solved directly if small, else by one cycle of AMG.
class ContinuousLevel : public LinearOperator {
public:
  /// The form's coefficients must be the values at the cells' vertices. Collective.
  template <int dim>
  explicit ContinuousLevel(const Form<dim>& form);

  /// From a residual of the DG space to a correction in it.
  void apply(const double* source, double* result) const override;

private:
  std::optional<SparseMatrix> embedding_;
  std::optional<SparseMatrix> matrix_;
  std::unique_ptr<LinearOperator> inverse_;
  mutable std::vector<double> load_;
  mutable std::vector<double> solution_;
};

} // namespace ashlar
