#include "solvers/solver.h"

#include "base/parameter.h"
#include "forms/matrix_free.h"
#include "solvers/direct.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::optional<double>>
    solver_tolerance_parameter("Solver/Tolerance", "auto", range::or_word("auto", range::real(0, 1, false)),
                               "The residual's reduction from that of a zero guess; reaching round-off first "
                               "is no failure. 'auto' keeps the "
                               "solver's error far below the discretization's.");
const Parameter<long> iterations_parameter("Solver/Max iterations", "10000", range::integer(1, 1000000000),
                                           "A solver that needs more fails the run.");
const Parameter<long> restart_parameter("Solver/GMRES/Restart", "50", range::integer(2, 2000),
                                        "The iterations between restarts; each keeps two vectors.");

template <int dim>
class KernelOperator final : public LinearOperator {
public:
  explicit KernelOperator(const BilinearForm<dim>& form) : kernels(form) {}
  void apply(const double* source, double* result) const override { kernels.apply(source, result); }

  MatrixFreeOperator<dim> kernels;
};

} // namespace

Goal iteration_goal(const Parameters& parameters, std::function<void(std::string_view)> progress) {
  return {solver_tolerance_parameter(parameters), 0, iterations_parameter(parameters),
          static_cast<int>(restart_parameter(parameters)),
          [progress = std::move(progress)](int iteration, double reduction) {
            progress(fmt::format("iteration {}, residual {:.1e}", iteration, reduction));
          }};
}

template <int dim>
PlannedOperator make_operator(const System<dim>& system, bool matrix_free) {
  if (!matrix_free)
    return {std::make_shared<SparseMatrix>(system.matrix()), system.matrix().values_sent()};
  const auto map = std::make_shared<KernelOperator<dim>>(system.form());
  return {map, map->kernels.values_sent()};
}

template <int dim>
LinearSolver::LinearSolver(const System<dim>& system, SolverPlan plan, Report progress, Report warn)
    : plan_(std::move(plan)), warn_(std::move(warn)) {
  const Parameters& parameters = system.parameters();
  progress("setting up the operator");
  operator_ = make_operator(system, plan_.is_matrix_free || plan_.condenses || plan_.is_substructuring());
  progress(plan_.is_direct() || plan_.is_substructuring() ? "factorizing" : "setting up the preconditioner");
  if (plan_.is_direct()) {
    inverse_ = factorize(system, plan_.condenses);
  } else if (plan_.is_substructuring()) {
    substructuring_ = make_substructuring(system, cut_into_subdomains(system));
    operator_.values_sent = substructuring_->values_sent();
  } else { // a cell of degree 1 can have all its values fixed
    const std::string name = system.unknowns().global_size() == 0 ? "none" : plan_.preconditioner;
    inverse_ = Registry<Preconditioner>::get(name).make.in<dim>()(system);
  }
  goal_ = iteration_goal(parameters, std::move(progress));
}

std::optional<Convergence> LinearSolver::solve(const Vector& load, Vector& solution,
                                               double energy_error) const {
  if (plan_.is_direct()) {
    solve_directly(load, solution);
    return {};
  }
  Goal goal = goal_;
  goal.energy_error = energy_error;
  return iterate(load, solution, goal);
}

std::optional<Convergence> LinearSolver::find_step(const Vector& residual, Vector& step, double reduction,
                                                   long most_iterations) const {
  step = 0;
  if (plan_.is_direct()) {
    inverse_->apply(residual.begin(), step.begin());
    return {};
  }
  Goal goal = goal_;
  goal.reduction = std::max(reduction, goal.reduction.value_or(0));
  goal.most_iterations = std::min(goal.most_iterations, most_iterations);
  return iterate(residual, step, goal);
}

Convergence LinearSolver::iterate(const Vector& load, Vector& solution, const Goal& goal) const {
  if (substructuring_)
    return substructuring_->solve(load, solution, goal);
  KrylovMethod& method = plan_.method == "cg"      ? solve_by_cg
                         : plan_.method == "gmres" ? solve_by_gmres
                                                   : solve_by_bicgstab;
  try {
    return method(*operator_.map, *inverse_, load, solution, goal);
  } catch (const NotPositive& failure) {
    // An incomplete factorization of a definite matrix need not be definite.
    if (!plan_.may_fall_back || !failure.is_preconditioner())
      throw ComputationError(fmt::format(
          "{}. {}", failure.what(),
          failure.is_preconditioner() ? "Choose Solver/Method = gmres, or another Solver/Preconditioner"
                                      : "A Discretization/Penalty or Lifting penalty may be too small; with "
                                        "a negative reaction, choose Solver/Method = auto"));
    warn_(fmt::format("{}; GMRES takes over", failure.what()));
    return solve_by_gmres(*operator_.map, *inverse_, load, solution, goal);
  }
}

/// One step of iterative refinement wins back what pivoting for sparsity loses.
void LinearSolver::solve_directly(const Vector& load, Vector& solution) const {
  Vector residual = load;
  inverse_->apply(load.begin(), solution.begin());
  operator_.map->apply(solution.begin(), residual.begin());
  residual.sadd(-1, load);
  const double left = residual.l2_norm();
  if (!(left <= 1e-3 * load.l2_norm()))
    throw ComputationError(
        fmt::format("the direct solver leaves {:.2g} of the residual: the matrix is singular, or nearly so",
                    left / load.l2_norm()));
  inverse_->apply(residual.begin(), residual.begin());
  solution += residual;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template PlannedOperator make_operator(const System<dim>&, bool);                                          \
  template LinearSolver::LinearSolver(const System<dim>&, SolverPlan, Report, Report);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
