#pragma once

#include "forms/matrix_free.h"
#include "kernels/cell_inverses.h"
#include "solvers/chebyshev.h"

namespace ashlar {

/// A form's operator, and a Chebyshev iteration on it around the inverses of its cell blocks. Each block is
/// replaced by that of the box which its terms average to, and inverted by fast diagonalization.
template <int dim, typename Number>
class CellSmoother {
public:
  /// Collective, as are the other functions.
  explicit CellSmoother(const Form<dim>& form) : CellSmoother(form, {}) {}

  /// Starts from zero, and overwrites `solution`.
  void presmooth(const Number* load, Number* solution) const { smooth(load, solution, true); }
  void postsmooth(const Number* load, Number* solution) const { smooth(load, solution, false); }
  /// Valid until the next call of any function.
  const Number* residual(const Number* load, const Number* solution) const;

private:
  CellSmoother(const Form<dim>& form, std::vector<kernels::Box>&& means);

  void smooth(const Number* load, Number* solution, bool from_zero) const;

  MatrixFreeOperator<dim, Number> operator_;
  kernels::CellInverses<Number> inverses_;
  std::vector<ChebyshevStep> steps_;
  mutable std::vector<Number> product_;
  mutable std::vector<Number> step_;
};

} // namespace ashlar
