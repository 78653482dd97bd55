#include "weak/jacobian_solver.h"

#include "driver/matrix_room.h"
#include "space/rigid_modes.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// Multigrid takes a few dozen. After this many, a factorization is the quicker way to the answer.
constexpr long most_iterations_before_factorizing = 300;

} // namespace

template <int dim>
JacobianSolver<dim>::JacobianSolver(Jacobian<dim> jacobian, const Problem<dim>& problem,
                                    Circumstances& circumstances, Console& console, bool is_transposed)
    : jacobian_(std::move(jacobian)), system_(jacobian_, problem.parameters(), problem.mesh(),
                                              is_transposed && !jacobian_.asymmetry().empty()),
      circumstances_(&circumstances), console_(&console) {
  if (const SolverPlan asked = requested_plan(problem.parameters());
      asked.method == "cg" || asked.is_substructuring())
    jacobian_.test_symmetry();
  plan_ = plan_solver(system_, circumstances);
  expect_room_for_matrix(jacobian_, plan_);
}

template <int dim>
SolverPlan JacobianSolver<dim>::plan_without_multigrid() const {
  return plan_solver(system_, {.is_reused = circumstances_->is_reused, .has_multigrid_failed = true});
}

template <int dim>
void JacobianSolver<dim>::give_up_multigrid() {
  const SolverPlan failed = std::exchange(plan_, plan_without_multigrid());
  console_->warning(
      fmt::format("'{}' fails on this form, so '{}' takes over", failed.description(), plan_.description()));
  circumstances_->has_multigrid_failed = true;
  solver_.reset();
  expect_room_for_matrix(jacobian_, plan_);
}

template <int dim>
const LinearSolver& JacobianSolver<dim>::solver() {
  while (!solver_)
    try {
      solver_.emplace(
          system_, plan_, [console = console_](std::string_view text) { console->progress(text); },
          [console = console_](std::string_view text) { console->warning(text); });
    } catch (const ComputationError&) {
      if (plan_.preconditioner != "multigrid")
        throw;
      give_up_multigrid();
    }
  return *solver_;
}

template <int dim>
std::optional<Convergence> JacobianSolver<dim>::find_step(const Vector& residual, Vector& step,
                                                          double reduction) {
  constexpr long unlimited = std::numeric_limits<long>::max();
  if (const LinearSolver& first = solver(); plan_.preconditioner == "multigrid")
    try {
      return first.find_step(residual, step, reduction,
                             plan_without_multigrid().is_direct() ? most_iterations_before_factorizing
                                                                  : unlimited);
    } catch (const ComputationError&) {
      give_up_multigrid();
    }
  return solver().find_step(residual, step, reduction, unlimited);
}

template <int dim>
std::optional<std::string> JacobianSolver<dim>::free_mode() {
  const Unknowns<dim>& unknowns = jacobian_.unknowns();
  Vector product = unknowns.zero();
  for (int k = 0; const Vector& function : rigid_modes(unknowns.space())) {
    const Vector mode = unknowns.of(function);
    matrix().apply(mode.begin(), product.begin());
    if (mode.l2_norm() > 0 && product.l2_norm() <= 10 * residual_noise(matrix(), mode))
      return k >= unknowns.space().components()   ? "a rotation"
             : unknowns.space().components() == 1 ? "the solution's constant"
                                                  : fmt::format("the constant of component {}", k);
    ++k;
  }
  return {};
}

template class JacobianSolver<1>;
template class JacobianSolver<2>;
template class JacobianSolver<3>;

} // namespace ashlar
