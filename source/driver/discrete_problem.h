#pragma once

#include "forms/problem.h"
#include "output/console.h"
#include "solvers/solver.h"

namespace ashlar {

/// The linear system of a problem on its present mesh, validated and with a plan to solve it. All is
/// collective.
template <int dim>
class DiscreteProblem {
public:
  explicit DiscreteProblem(const Problem<dim>& problem);
  DiscreteProblem(const DiscreteProblem&) = delete;
  DiscreteProblem& operator=(const DiscreteProblem&) = delete;

  const Form<dim>& form() const { return form_; }
  const System<dim>& system() const { return system_; }
  const SolverPlan& plan() const { return plan_; }
  const Vector& load() const { return load_; }

  /// What the user should know about this discretization.
  std::vector<std::string> warnings() const;

  LinearSolver make_solver(Console& console) const;
  /// Improves `solution`; see LinearSolver. Of several solutions it gives the one of mean zero, and with the
  /// least jumps.
  std::optional<Convergence> solve(const LinearSolver& solver, Vector& solution, double energy_error) const;

private:
  void balance_against_convection(const LinearSolver& solver, Vector& solution) const;
  void remove_spurious_modes(const LinearSolver& solver, Vector& solution) const;

  const Problem<dim>* problem_;
  Form<dim> form_;
  System<dim> system_;
  SolverPlan plan_;
  Vector load_;
};

} // namespace ashlar
