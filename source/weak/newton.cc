#include "weak/newton.h"

#include "weak/form_parameters.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

constexpr int most_halvings = 30;

struct Iterate {
  Vector unknowns;
  Vector residual;
  double norm = 0;
};

Iterate iterate_at(const Newton::Equations& equations, Vector unknowns) {
  Vector residual = equations.residual(unknowns);
  const double norm =
      std::sqrt(mpi::sum(std::inner_product(residual.begin(), residual.end(), residual.begin(), 0.),
                         residual.get_mpi_communicator()));
  return {std::move(unknowns), std::move(residual), norm};
}

/// The first of the step and its halves that reduces the residual.
std::optional<Iterate> search_line(const Newton::Equations& equations, const Iterate& from,
                                   const Vector& step, int halvings) {
  for (int k = 0; k <= halvings; ++k) {
    const double length = std::ldexp(1., -k);
    Vector unknowns = from.unknowns;
    unknowns.add(-length, step);
    if (Iterate trial = iterate_at(equations, std::move(unknowns));
        trial.norm <= (1 - 1e-4 * length) * from.norm)
      return trial;
  }
  return {};
}

void add_iterations(std::optional<Convergence>& sum, std::optional<Convergence> step) {
  if (sum && step)
    sum->iterations += step->iterations;
  else
    sum = std::move(step);
}

} // namespace

Newton::Newton(const Parameters& parameters, double contraction)
    : tolerance_(declared<NewtonParameters>()->tolerance(parameters)),
      most_steps_(declared<NewtonParameters>()->most_steps(parameters)), contraction_(contraction) {}

Newton::Outcome Newton::solve(const Equations& equations, Vector& unknowns) {
  Iterate now = iterate_at(equations, unknowns);
  if (!std::isfinite(now.norm))
    throw ComputationError("the weak form is not finite where Newton's method starts");
  Outcome outcome{{now.norm}, {}};
  const auto give_up = [&](std::string_view how, std::string_view advice) {
    return ComputationError(
        fmt::format("Newton's method {} {} steps, with the residual at {:.2g} of its start. {}", how,
                    outcome.residuals.size() - 1, now.norm / outcome.residuals[0], advice));
  };

  Vector step = unknowns;
  for (bool is_outdated = solver_ == nullptr;;) {
    const bool is_fresh = is_outdated;
    const double noise = solver_ ? 10 * residual_noise(solver_->matrix(), now.unknowns) : 0;
    const double target = std::max(tolerance_ * outcome.residuals[0], noise);
    if (now.norm <= target)
      break;
    if (std::ssize(outcome.residuals) > most_steps_)
      throw give_up("did not converge in", "Raise Solver/Newton/Max steps, or start nearer to the solution");
    if (is_outdated) {
      solver_.reset();
      solver_ = equations.linearize(now.unknowns);
    }

    add_iterations(outcome.linear,
                   solver_->find_step(now.residual, step, std::max(0.5 * target / now.norm, 1e-13)));
    const bool is_near_noise = now.norm < 1000 * residual_noise(solver_->matrix(), now.unknowns);
    std::optional<Iterate> next =
        search_line(equations, now, step, is_fresh && !is_near_noise ? most_halvings : 0);
    const double before = now.norm;
    if (next) {
      now = std::move(*next);
      outcome.residuals.push_back(now.norm);
    }
    if (is_near_noise && now.norm > before / 2)
      break;
    if (!next && is_fresh)
      throw give_up("can go no further after", "The Jacobian may be singular, as when nothing fixes the "
                                               "solution's constant, or the start too far off");
    is_outdated = now.norm > contraction_ * before;
  }
  unknowns.swap(now.unknowns);
  return outcome;
}

} // namespace ashlar
