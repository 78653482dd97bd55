#include "driver/goal_estimate.h"

#include "adapt/burdens.h"
#include "adapt/decision.h"
#include "adapt/strategy.h"
#include "base/collective.h"
#include "forms/load.h"
#include "forms/quantities.h"
#include "space/projection.h"

namespace ashlar {
namespace {

constexpr int least_enrichment = 2;
constexpr double slowest_plain_decay = 0.2;
constexpr double share_still_hidden = 0.1;

/// Twice the degree where the series falls slowly, as at a singular corner, of whose error two more degrees
/// would show too little.
template <int dim>
Space<dim> enriched(const Space<dim>& space, const Vector& solution) {
  std::vector<std::uint8_t> degrees;
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    const int degree = space.degree(cell);
    const bool is_rough =
        degree == 1 ||
        legendre_decay(dim, space.basis(cell), solution.begin() + space.offset(cell)) > slowest_plain_decay;
    degrees.push_back(std::min(least_enrichment + (is_rough ? 2 * degree : degree), kernels::highest_degree));
  }
  return {space.skeleton(), space.family(), std::move(degrees)};
}

template <int dim>
double value_of(const Quantity<dim>& quantity, const DiscreteProblem<dim>& discrete, const Vector& solution) {
  const Space<dim>& space = discrete.form().space();
  if (!quantity.boundary())
    return quantity.functional(space) * solution;
  const std::string title = space.skeleton().domain().boundaries().all[*quantity.boundary()].title();
  const auto fluxes = discrete.fluxes(solution, DiscreteFunction<dim>(space, solution));
  return std::ranges::find_if(fluxes, [&](const auto& flux) { return flux.first == title; })->second;
}

/// A flux is what the boundary value 1 on its faces loads the test functions with.
template <int dim>
Vector solve_dual(const Quantity<dim>& quantity, const DiscreteProblem<dim>& primal,
                  const LinearSolver& solver, Console& console) {
  const Form<dim>& form = primal.form();
  const Space<dim>& space = form.space();
  Vector extension = space.zero();
  Vector load = space.zero();
  if (quantity.boundary()) {
    Scheme scheme = form.scheme();
    scheme.unit_boundary = quantity.boundary();
    const Form<dim> unit(form.equation(), space, scheme);
    load = assemble_load(unit);
    if (form.is_continuous()) {
      const Dirichlet<dim> dirichlet(unit);
      extension = dirichlet.extension();
      load = dirichlet.less_product(load, extension, true);
    }
  } else {
    load = quantity.functional(space);
  }
  if (form.is_floating()) { // the solution's mean is taken off before it is measured
    const Vector integrals = basis_integrals(space);
    load.add(-(load * space.one()) / (integrals * space.one()), integrals);
  }

  Vector unknowns = form.unknowns().zero();
  if (primal.system().is_symmetric()) {
    solver.solve(form.unknowns().restricted(load), unknowns, 0);
  } else {
    const System<dim> transposed(form, primal.system().parameters(), primal.system().mesh(), true);
    const auto quiet = [](std::string_view) {};
    console.progress("solving the dual problem");
    LinearSolver(transposed, plan_solver(transposed), quiet, quiet)
        .solve(form.unknowns().restricted(load), unknowns, 0);
  }
  extension += form.unknowns().function_of(unknowns);
  return extension;
}

/// `plain` is the estimator's reference on that cell.
template <int dim>
Reference reference_from(const Space<dim>& space, const Vector& function, CellIndex cell,
                         const Reference& plain) {
  const Basis& legendre = Basis::legendre(space.degree(cell));
  Reference reference{plain.degree, legendre.size(), plain.norm, {}, std::vector<double>(space.size(cell))};
  project_cell(dim, space.basis(cell), function.begin() + space.offset(cell), legendre,
               reference.series.data());
  reference.hide(dim,
                 continuation_of(tails_of(dim, reference.size, reference.series.data(), reference.norm)));
  return reference;
}

/// What the load's quadrature on a cell changes the goal by. It goes with the dual solution, not with its
/// error.
template <int dim>
double quadrature_error(const Form<dim>& form, const Form<dim>& rich, const Vector& dual, CellIndex index) {
  const Cell<dim>& cell = form.skeleton().cell(index);
  if (!form.equation().has_source(cell))
    return 0;
  const Basis& basis = form.space().basis(index);
  std::vector<double> tested(form.space().size(index));
  project_cell(dim, rich.space().basis(index), dual.begin() + rich.space().offset(index), basis,
               tested.data());
  Samples<dim> samples;
  std::vector<double> source;
  const auto load_on = [&](int points) {
    samples.reinit(cell.map, Grid(dim, Rule::gauss(points)));
    form.equation().sample_source(cell, samples, source);
    double sum = 0;
    for (int q = 0; const double value : samples.values(basis, tested.data())) {
      sum += samples.weight(q) * source[q] * value;
      ++q;
    }
    return sum;
  };
  return std::abs(load_on(rich.fine_points_in(index)) - load_on(form.fine_points_in(index)));
}

} // namespace

template <int dim>
std::optional<Quantity<dim>> goal_of(const Problem<dim>& problem) {
  auto quantity = Quantity<dim>::read(problem.parameters(), problem.equation(), problem.space().skeleton());
  constexpr int highest = kernels::highest_degree - least_enrichment;
  if (quantity && std::max(problem.space().highest_degree(),
                           Strategy(problem.parameters(), dim).highest_degree()) > highest)
    throw InputError(
        fmt::format("Adaptation/Goal/Quantity: its estimate needs {} more degrees, so Discretization/Degree "
                    "and Adaptation/Max degree can be at most {}",
                    least_enrichment, highest));
  return quantity;
}

template <int dim>
void estimate_goal(const Problem<dim>& problem, const DiscreteProblem<dim>& discrete,
                   const Quantity<dim>& quantity, const Vector& solution, Console& console, Cycle& cycle,
                   Estimate& estimate) {
  const Space<dim>& space = problem.space();
  const Space<dim> rich = enriched(space, solution);
  const DiscreteProblem<dim> rich_problem(problem, rich);
  const LinearSolver solver = rich_problem.make_solver(console);
  Vector primal = rich.zero();
  for (const CellIndex cell : space.skeleton().owned_cells())
    project_cell(dim, space.basis(cell), solution.begin() + space.offset(cell), rich.basis(cell),
                 primal.begin() + rich.offset(cell));
  rich_problem.solve(solver, primal, 0);
  const Vector dual = solve_dual(quantity, rich_problem, solver, console);

  const double value = value_of(quantity, discrete, solution);
  auto& goal = cycle.goal.emplace();
  goal.value = value;
  goal.estimate = value_of(quantity, rich_problem, primal) - value;
  if (quantity.exact_value())
    goal.error = *quantity.exact_value() - value;

  const std::vector<Reference> plain = std::move(estimate.references[0]);
  estimate.references.assign(2, {});
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    Reference& of_primal =
        estimate.references[0].emplace_back(reference_from(rich, primal, cell, plain[cell]));
    for (int child = 0; child < 1 << dim; ++child) // data that the higher degrees miss too
      of_primal.hidden[child] =
          std::max(of_primal.hidden[child], share_still_hidden * plain[cell].hidden[child]);
    estimate.references[1].push_back(reference_from(rich, dual, cell, plain[cell]));
  }
  if (discrete.form().is_continuous())
    for (std::vector<Reference>& references : estimate.references)
      note_burdens(discrete.form().unknowns(), references);
  on_all_ranks(space.communicator(), [&] {
    for (const CellIndex cell : space.skeleton().owned_cells()) {
      Reference& of_dual = estimate.references[1][cell];
      const double primal_error = estimate.indicators[cell];
      if (primal_error > 0) // so that the product of the two errors holds it
        of_dual.hide(dim, std::pow(quadrature_error(discrete.form(), rich_problem.form(), dual, cell), 2) /
                              primal_error);
      estimate.indicators[cell] =
          std::sqrt(primal_error) * std::sqrt(ladder_of(dim, of_dual, space.degree(cell)).back());
    }
  });
  estimate.goal_bound =
      mpi::sum(std::reduce(estimate.indicators.begin(), estimate.indicators.end()), space.communicator());
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::optional<Quantity<(dim)>> goal_of(const Problem<dim>&);                                      \
  template void estimate_goal(const Problem<dim>&, const DiscreteProblem<dim>&, const Quantity<dim>&,        \
                              const Vector&, Console&, Cycle&, Estimate&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
