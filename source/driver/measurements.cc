#include "driver/measurements.h"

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
    shifted.add(squares.mean / (one * basis_integrals(form.space())), one);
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

template <int dim>
Estimate measure(const DiscreteProblem<dim>& discrete, const Probes<dim>& probes, const Vector& solution,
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
  cycle.estimate = std::sqrt(estimate.error);
  cycle.energy = estimate.diffusion_energy;
  // Of a constant solution, the energy and the estimate are both round-off.
  const bool is_constant =
      estimate.energy + estimate.error <= 1e-22 * std::abs(discrete.cell_load() * solution);
  cycle.relative_estimate =
      is_constant ? 0 : std::sqrt(estimate.error / std::max(estimate.energy, 1e-30 * estimate.error));

  cycle.integral = basis_integrals(space) * solution;
  cycle.fluxes = discrete.fluxes(solution, function);
  cycle.probes = probes.values_of(function);
  if (form.equation().exact_solution())
    cycle.errors = true_errors(form, solution, function, estimate.jumps);
  return estimate;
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
std::string describe(const Unknowns<dim>& unknowns, int components) {
  const Space<dim>& space = unknowns.space();
  const auto cells = space.skeleton().global_count();
  return fmt::format(
      "{}D, {} cell{}, {} unknowns of degree {}{}", dim, cells, cells == 1 ? "" : "s",
      components * unknowns.global_size(), space.lowest_degree(),
      space.highest_degree() > space.lowest_degree() ? fmt::format(" to {}", space.highest_degree()) : "");
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Estimate measure(const DiscreteProblem<dim>&, const Probes<dim>&, const Vector&, Cycle&, bool);   \
  template void measure_mesh(const Space<dim>&, Cycle&);                                                     \
  template std::string describe(const Unknowns<dim>&, int);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
