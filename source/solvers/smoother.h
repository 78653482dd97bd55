#pragma once

#include "forms/matrix_free.h"
#include "kernels/cell_inverses.h"
#include "solvers/chebyshev.h"

namespace ashlar {

/// What a Chebyshev iteration is built around: a cheap inverse of the operator's local couplings.
template <typename Number>
struct Relaxation {
  using Step = typename kernels::CellInverses<Number>::Step;

  std::function<void(const Step&)> step;
  /// Makes about the square roots of the operator's diagonal.
  std::function<std::vector<Number>()> sizes;
  int steps = 0;
  /// The steps damp the eigenvalues within this factor of the largest.
  double range = 0;
  /// Under a large penalty, cell blocks can hardly change a continuous function.
  bool leaves_continuous_errors = false;
};

/// Each takes, for each component of each owned cell, the box that its own terms average to.
/// @{
/// For DG: those boxes' blocks, inverted by fast diagonalization.
template <typename Number, int dim>
Relaxation<Number> relax_by_cells(const BilinearForm<dim>& form, const std::vector<kernels::Box>& means);
/// For continuous elements in the nodal basis: the diagonal.
template <typename Number, int dim>
Relaxation<Number> relax_by_points(const BilinearForm<dim>& form, const std::vector<kernels::Box>& means);
/// @}

/// A form's operator, and a Chebyshev iteration on it.
template <int dim, typename Number>
class Smoother {
public:
  /// Collective, as are the other functions.
  explicit Smoother(const BilinearForm<dim>& form) : Smoother(form, {}) {}

  /// See Relaxation.
  bool leaves_continuous_errors() const { return leaves_continuous_errors_; }

  /// Starts from zero, and overwrites `solution`.
  void presmooth(const Number* load, Number* solution) const { smooth(load, solution, true); }
  void postsmooth(const Number* load, Number* solution) const { smooth(load, solution, false); }
  /// Valid until the next call of any function.
  const Number* residual(const Number* load, const Number* solution) const;

private:
  Smoother(const BilinearForm<dim>& form, std::vector<kernels::Box>&& means);
  void smooth(const Number* load, Number* solution, bool from_zero) const;

  MatrixFreeOperator<dim, Number> operator_;
  std::function<void(const typename Relaxation<Number>::Step&)> relax_;
  std::vector<ChebyshevStep> steps_;
  bool leaves_continuous_errors_ = false;
  mutable std::vector<Number> product_;
  mutable std::vector<Number> step_;
};

} // namespace ashlar
