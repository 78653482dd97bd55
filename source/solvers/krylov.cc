#include "solvers/krylov.h"

#include "base/large_vector.h"
#include "solvers/conjugate_gradients.h"

#include <deal.II/lac/solver_bicgstab.h>
#include <deal.II/lac/solver_gmres.h>

#include <fmt/format.h>

#include <random>

namespace ashlar {
namespace {

constexpr double round_off_reduction = 1e-13;

std::span<double> entries_of(Vector& vector) {
  return {vector.begin(), vector.end()};
}

std::vector<double> residual_of(const LinearOperator& matrix, const Vector& load, const Vector& solution) {
  std::vector<double> residual = large_vector<double>(load.locally_owned_size());
  matrix.apply(solution.begin(), residual.data());
  std::transform(load.begin(), load.end(), residual.begin(), residual.begin(), std::minus{});
  return residual;
}

double norm_of(const std::vector<double>& vector, MPI_Comm communicator) {
  return std::sqrt(dot<double>(vector, vector, communicator));
}

[[noreturn]] void give_up(std::string_view method, long iterations, double reduction) {
  if (!std::isfinite(reduction))
    throw ComputationError(
        fmt::format("{} broke down after {} iterations: the residual is not finite. The problem "
                    "may be singular; try another Solver/Preconditioner",
                    method, iterations));
  throw ComputationError(
      fmt::format("{} did not converge in {} iterations: the residual is still {:.2g} of its "
                  "start. Raise Solver/Max iterations, or choose another Solver/Preconditioner",
                  method, iterations, reduction));
}

/// The residual that these methods update drifts from the true one. So they run in passes of at most nine
/// digits, each checked against the true residual.
template <typename Solver>
Convergence solve_in_passes(std::string_view name, const typename Solver::AdditionalData& options,
                            const LinearOperator& matrix, const LinearOperator& preconditioner,
                            const Vector& load, Vector& solution, const Goal& goal) {
  const double start = load.l2_norm();
  if (start == 0)
    solution = 0;
  int iterations = 0;
  std::vector<double> residuals;
  const auto note = [&](int iteration, double norm) {
    const double reduction = start == 0 ? 0 : norm / start;
    residuals.resize(iteration + 1, reduction);
    residuals.back() = reduction;
    goal.progress(iteration, reduction);
  };
  double before = std::numeric_limits<double>::infinity();
  while (true) {
    const double residual = norm_of(residual_of(matrix, load, solution), load.get_mpi_communicator());
    note(iterations, residual);
    const double noise = residual_noise(matrix, solution);
    const double target = std::max(goal.reduction.value_or(round_off_reduction) * start, noise);
    const bool has_stalled = residual > before / 2 && residual < 1000 * noise;
    if (residual <= target || has_stalled)
      return {iterations, {}, std::move(residuals)};
    if (iterations >= goal.most_iterations || !std::isfinite(residual))
      give_up(name, iterations, residual / start);
    before = residual;

    dealii::SolverControl control(goal.most_iterations - iterations, std::max(0.9 * target, 1e-9 * residual),
                                  false, false);
    dealii::PrimitiveVectorMemory<Vector> memory;
    Solver solver(control, memory, options);
    solver.connect([&](unsigned step, double norm, const Vector&) {
      note(iterations + static_cast<int>(step), norm);
      return dealii::SolverControl::success;
    });
    try {
      solver.solve(ForDealII{matrix}, solution, load, ForDealII{preconditioner});
    } catch (const dealii::SolverControl::NoConvergence&) {
      // The next pass judges what became of it.
    }
    iterations += std::max(1, static_cast<int>(control.last_step()));
  }
}

/// A few rows with huge entries, as of a large Robin coefficient, make a residual look small that is not so
/// in the others. The preconditioner tells, and a solve for the correction is free of those rows' load.
template <typename Solver>
Convergence solve_and_refine(std::string_view name, const typename Solver::AdditionalData& options,
                             const LinearOperator& matrix, const LinearOperator& preconditioner,
                             const Vector& load, Vector& solution, const Goal& goal) {
  constexpr double least_correction = 1e-11; // of the solution; round-off leaves far less
  Convergence convergence =
      solve_in_passes<Solver>(name, options, matrix, preconditioner, load, solution, goal);
  if (goal.reduction)
    return convergence;
  Vector residual = load;
  std::ranges::copy(residual_of(matrix, load, solution), residual.begin());
  Vector correction = load;
  preconditioner.apply(residual.begin(), correction.begin());
  if (correction.l2_norm() <= least_correction * solution.l2_norm())
    return convergence;

  Goal for_correction = goal;
  for_correction.reduction = 1e-6;
  correction = 0;
  const double start = convergence.residuals.back();
  const Convergence more =
      solve_in_passes<Solver>(name, options, matrix, preconditioner, residual, correction, for_correction);
  solution += correction;
  convergence.iterations += more.iterations;
  for (const double reduction : std::span(more.residuals).subspan(1))
    convergence.residuals.push_back(start * reduction);
  return convergence;
}

} // namespace

double residual_noise(const LinearOperator& matrix, const Vector& solution) {
  std::minstd_rand random; // unseeded, since a run must repeat
  std::uniform_real_distribution<double> shake(-2e-15, 2e-15);
  std::vector<double> noise(solution.begin(), solution.end());
  for (double& entry : noise)
    entry *= shake(random);
  std::vector<double> residual(noise.size());
  matrix.apply(noise.data(), residual.data());
  return norm_of(residual, solution.get_mpi_communicator());
}

Convergence solve_by_cg(const LinearOperator& matrix, const LinearOperator& preconditioner,
                        const Vector& load, Vector& solution, const Goal& goal) {
  using Iteration = ConjugateGradients<double>;
  const double start = load.l2_norm();
  if (start == 0)
    solution = 0;
  Iteration iteration([&](const double* x, double* y) { matrix.apply(x, y); },
                      [&](const double* x, double* y) { preconditioner.apply(x, y); }, entries_of(solution),
                      residual_of(matrix, load, solution), load.get_mpi_communicator());

  int steps = 0;
  std::vector<double> residuals;
  double least_energy = 0;
  double least_eigenvalue = 1;
  for (;; ++steps) {
    const double reduction = start == 0 ? 0 : iteration.residual_norm() / start;
    residuals.push_back(reduction);
    goal.progress(steps, reduction);
    if (reduction <= std::max(goal.reduction.value_or(0), 1e-17))
      break;
    const double energy = iteration.precondition();
    if (!goal.reduction) {
      // r·Br is the error's energy, but for how far B falls short of the inverse.
      if (steps == 0)
        least_energy = std::pow(round_off_reduction, 2) * (energy + std::abs(load * solution));
      const auto is_met = [&] {
        return energy <= std::max(least_energy, goal.energy_error * goal.energy_error * least_eigenvalue);
      };
      // The eigenvalue's estimate only falls, and costs too much to renew in every step.
      if (is_met() && steps > 0)
        least_eigenvalue = std::min(iteration.spectrum().value_or(std::pair(0., 0.)).first, 1.);
      if (energy >= 0 && (energy <= least_energy || (steps > 0 && is_met())))
        break;
    }
    if (steps >= goal.most_iterations || !std::isfinite(energy))
      give_up("CG", steps, std::isfinite(energy) ? reduction : energy);

    if (const Iteration::Step step = iteration.step(); step != Iteration::Step::done)
      throw NotPositive(
          fmt::format("CG stopped in iteration {}: the {} is not positive definite", steps + 1,
                      step == Iteration::Step::operator_not_positive ? "operator" : "preconditioner"),
          step == Iteration::Step::preconditioner_not_positive);
  }
  const auto spectrum = iteration.spectrum();
  return {steps, spectrum ? std::optional(spectrum->second / spectrum->first) : std::nullopt,
          std::move(residuals)};
}

Convergence solve_by_gmres(const LinearOperator& matrix, const LinearOperator& preconditioner,
                           const Vector& load, Vector& solution, const Goal& goal) {
  // The flexible variant, since a preconditioner in single precision is not quite linear.
  using Solver = dealii::SolverFGMRES<Vector>;
  return solve_and_refine<Solver>("GMRES", Solver::AdditionalData(goal.restart + 1), matrix, preconditioner,
                                  load, solution, goal);
}

Convergence solve_by_bicgstab(const LinearOperator& matrix, const LinearOperator& preconditioner,
                              const Vector& load, Vector& solution, const Goal& goal) {
  using Solver = dealii::SolverBicgstab<Vector>;
  return solve_and_refine<Solver>("BiCGStab",
                                  Solver::AdditionalData(false, std::numeric_limits<double>::min()), matrix,
                                  preconditioner, load, solution, goal);
}

} // namespace ashlar
