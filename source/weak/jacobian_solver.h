#pragma once

#include "output/console.h"
#include "solvers/solver.h"
#include "weak/jacobian.h"
#include "weak/newton.h"

namespace ashlar {

/// A Jacobian with the solver that the parameters ask for. Samples of a program's terms can mislead, so if
/// multigrid fails on it, an assembled matrix takes over for the rest of the run. All is collective.
template <int dim>
class JacobianSolver final : public Linearization {
public:
  /// It only plans, and throws InputError for what cannot work. `circumstances` must outlive it.
  JacobianSolver(Jacobian<dim> jacobian, const Problem<dim>& problem, Circumstances& circumstances,
                 Console& console, bool is_transposed);

  const System<dim>& system() const { return system_; }
  const Jacobian<dim>& jacobian() const { return jacobian_; }
  const SolverPlan& plan() const { return plan_; }

  /// These set the solver up.
  /// @{
  const LinearOperator& matrix() override { return solver().matrix(); }
  std::optional<Convergence> find_step(const Vector& residual, Vector& step, double reduction) override;
  std::uint64_t values_sent() { return solver().values_sent(); }
  /// Names a constant or a rotation that the Jacobian does not feel, if there is one.
  std::optional<std::string> free_mode();
  /// @}

private:
  const LinearSolver& solver();
  SolverPlan plan_without_multigrid() const;
  void give_up_multigrid();

  Jacobian<dim> jacobian_;
  System<dim> system_;
  Circumstances* circumstances_;
  Console* console_;
  SolverPlan plan_;
  std::optional<LinearSolver> solver_;
};

} // namespace ashlar
