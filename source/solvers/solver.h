#pragma once

#include "solvers/plan.h"
#include "solvers/substructuring/substructuring.h"

namespace ashlar {

/// A form's operator as a plan has it: matrix-free or assembled.
struct PlannedOperator {
  std::shared_ptr<const LinearOperator> map;
  std::uint64_t values_sent = 0; ///< by all ranks, in one application
};

/// Collective. The system must outlive the result.
template <int dim>
PlannedOperator make_operator(const System<dim>& system, bool matrix_free);

/// What the `Solver` parameters ask of an iteration, which tells `progress` of its steps.
Goal iteration_goal(const Parameters& parameters, std::function<void(std::string_view)> progress);

/// The operator and the preconditioner, or the factorization, that a plan asks for.
class LinearSolver {
public:
  using Report = std::function<void(std::string_view)>;

  /// Collective. The system must outlive this.
  template <int dim>
  LinearSolver(const System<dim>& system, SolverPlan plan, Report progress, Report warn);

  /// Improves `solution`. With `Solver/Tolerance = auto`, until its error in energy is below `energy_error`;
  /// 0 asks for all digits. Nothing is returned by the direct method. Collective.
  std::optional<Convergence> solve(const Vector& load, Vector& solution, double energy_error) const;

  /// One step of an outer iteration: from a zero guess, until the residual has fallen by `reduction`, or by
  /// `Solver/Tolerance` if that asks for less. Collective.
  std::optional<Convergence> find_step(const Vector& residual, Vector& step, double reduction,
                                       long most_iterations) const;

  /// From now on it acts as if `Solver/Tolerance` were auto.
  void ignore_given_tolerance() { goal_.reduction.reset(); }

  const LinearOperator& matrix() const { return *operator_.map; }
  std::uint64_t values_sent() const { return operator_.values_sent; }

private:
  Convergence iterate(const Vector& load, Vector& solution, const Goal& goal) const;
  void solve_directly(const Vector& load, Vector& solution) const;

  SolverPlan plan_;
  Goal goal_;
  Report warn_;
  PlannedOperator operator_;
  std::unique_ptr<LinearOperator> inverse_;
  std::unique_ptr<Substructuring> substructuring_;
};

} // namespace ashlar
