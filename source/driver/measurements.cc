#include "driver/measurements.h"

#include "forms/floating.h"
#include "forms/quantities.h"
#include "forms/true_error.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

template <int dim>
Errors true_errors(const Form<dim>& form, const Vector& vector, const DiscreteFunction<dim>& solution,
                   double jumps) {
  ErrorIntegrals squares = integrate_error(form, solution);
  if (form.is_floating()) { // the exact solution's constant is as arbitrary as ours
    const Vector one = form.space().one();
    Vector shifted = vector;
    std::vector<double> shifts = products_by_body(form.space(), one, basis_integrals(form.space()));
    std::ranges::transform(squares.mean_by_body, shifts, shifts.begin(), std::divides{});
    add_on_floating_bodies(form, shifts, one, shifted);
    squares = integrate_error(form, DiscreteFunction<dim>(form.space(), shifted));
  }
  const auto root = [](double square) { return std::sqrt(std::max(square, 0.)); };
  Errors errors{root(squares.value),
                root(squares.gradient),
                {},
                root(form.scheme().regularizes ? integrate_discrete_gradient_error(form, solution)
                                               : squares.energy + jumps)};
  if (squares.exact_gradient > 0)
    errors.h1_relative = errors.h1 / root(squares.exact_gradient);
  return errors;
}

} // namespace

void note_error(double error, double energy, Cycle& cycle) {
  cycle.estimate = std::sqrt(error);
  cycle.relative_estimate = error > 0 ? std::sqrt(error / std::max(energy, 1e-30 * error)) : 0;
}

template <int dim>
Measurement measure(const DiscreteProblem<dim>& discrete, const Probes<dim>& probes, const Vector& solution,
                    Cycle& cycle, bool keeps_references) {
  const Form<dim>& form = discrete.form();
  const Space<dim>& space = form.space();
  measure_mesh(space, cycle);
  cycle.dofs = form.unknowns().global_size();

  const DiscreteFunction<dim> function(space, solution);
  Estimate estimate = estimate_error(form, function, keeps_references);
  if (!std::isfinite(estimate.error + estimate.energy))
    throw ComputationError(
        "the solution's energy is beyond the range of double precision; rescale the problem");
  note_error(estimate.error, estimate.energy, cycle);
  cycle.energy = estimate.diffusion_energy;
  const bool is_constant =
      estimate.energy + estimate.error <= 1e-22 * std::abs(discrete.cell_load() * solution);
  if (is_constant)
    cycle.relative_estimate = 0;

  cycle.integral = basis_integrals(space) * solution;
  const std::vector<double> fluxes = discrete.face_fluxes(solution, function);
  cycle.fluxes = boundary_fluxes(form.skeleton(), fluxes);
  cycle.probes = probes.values_of(function);
  if (form.equation().exact_solution())
    cycle.errors = true_errors(form, solution, function, estimate.jumps);
  // br1 drops a part of the load.
  const bool balances = !is_constant && !form.scheme().regularizes;
  return {std::move(estimate), balances ? discrete.imbalance(function, fluxes) : Imbalance(), is_constant};
}

template <int dim>
void measure_mesh(const Space<dim>& space, Cycle& cycle) {
  cycle.cells = space.skeleton().global_count();
  cycle.degree_min = space.lowest_degree();
  cycle.degree_max = space.highest_degree();
  cycle.cells_per_rank = mpi::all_gather<std::uint64_t>(space.communicator(), space.skeleton().owned_count());
}

std::vector<double> error_history(const Results& results) {
  std::vector<double> errors(results.cycles.size());
  std::ranges::transform(results.cycles, errors.begin(), [](const Cycle& cycle) {
    return cycle.goal ? std::abs(cycle.goal->estimate) : cycle.relative_estimate;
  });
  return errors;
}

template <int dim>
std::string describe(const Unknowns<dim>& unknowns) {
  const Space<dim>& space = unknowns.space();
  const auto cells = space.skeleton().global_count();
  return fmt::format(
      "{}D, {} cell{}, {} unknowns of degree {}{}", dim, cells, cells == 1 ? "" : "s", unknowns.global_size(),
      space.lowest_degree(),
      space.highest_degree() > space.lowest_degree() ? fmt::format(" to {}", space.highest_degree()) : "");
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Measurement measure(const DiscreteProblem<dim>&, const Probes<dim>&, const Vector&, Cycle&,       \
                               bool);                                                                        \
  template void measure_mesh(const Space<dim>&, Cycle&);                                                     \
  template std::string describe(const Unknowns<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
