#pragma once

#include "forms/dirichlet.h"
#include "forms/imbalance.h"
#include "forms/problem.h"
#include "output/console.h"
#include "solvers/solver.h"
#include "space/traces.h"

namespace ashlar {

/// The linear system of a problem on its present mesh, validated and with a plan to solve it. All is
/// collective.
template <int dim>
class DiscreteProblem {
public:
  explicit DiscreteProblem(const Problem<dim>& problem) : DiscreteProblem(problem, problem.space()) {}
  /// With other degrees on that mesh.
  DiscreteProblem(const Problem<dim>& problem, const Space<dim>& space);
  DiscreteProblem(const DiscreteProblem&) = delete;
  DiscreteProblem& operator=(const DiscreteProblem&) = delete;

  const Form<dim>& form() const { return form_; }
  const System<dim>& system() const { return system_; }
  const SolverPlan& plan() const { return plan_; }
  /// On the unknowns.
  const Vector& load() const { return dirichlet_ ? restricted_load_ : cell_load_; }
  /// On the cells' functions.
  const Vector& cell_load() const { return cell_load_; }
  /// See ashlar::face_fluxes; these have the corrections.
  std::vector<double> face_fluxes(const Vector& solution, const DiscreteFunction<dim>& function) const;
  /// Of the solution that `solve` gave last, with those fluxes.
  Imbalance imbalance(const DiscreteFunction<dim>& function, std::span<const double> face_fluxes) const {
    return imbalance_of(form_, function, face_fluxes, productions_, leak_);
  }

  /// What the user should know about this discretization.
  std::vector<std::string> warnings() const;

  LinearSolver make_solver(Console& console) const;
  /// Improves `solution`; see LinearSolver. Of several solutions it gives the one of mean zero, and with the
  /// least jumps.
  std::optional<Convergence> solve(const LinearSolver& solver, Vector& solution, double energy_error) const;

private:
  void balance_against_convection(const LinearSolver& solver, Vector& solution) const;
  double leak_of(const Vector& solution) const;
  void remove_spurious_modes(const LinearSolver& solver, Vector& solution) const;

  const Problem<dim>* problem_;
  Form<dim> form_;
  System<dim> system_;
  SolverPlan plan_;
  std::vector<Production> productions_;
  mutable double leak_ = 0; ///< see imbalance_of
  Vector cell_load_;
  // With continuous elements:
  std::optional<Dirichlet<dim>> dirichlet_;
  Vector extension_; ///< of the Dirichlet data
  Vector restricted_load_;
};

} // namespace ashlar
