#include "driver/goal_estimate.h"

#include "adapt/cross_points.h"
#include "adapt/face_residuals.h"
#include "base/collective.h"
#include "driver/goal_bound.h"
#include "forms/floating.h"
#include "forms/quantities.h"
#include "space/projection.h"

namespace ashlar {
namespace {

template <int dim>
double value_of(const Quantity<dim>& quantity, const DiscreteProblem<dim>& discrete, const Vector& solution) {
  const Space<dim>& space = discrete.form().space();
  if (!quantity.boundary())
    return quantity.functional(space) * solution;
  const std::string title = space.skeleton().domain().boundaries().all[*quantity.boundary()].title();
  const auto fluxes = boundary_fluxes(space.skeleton(),
                                      discrete.face_fluxes(solution, DiscreteFunction<dim>(space, solution)));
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
    const Form<dim> unit = form.with_data_of(scheme);
    load = assemble_load(unit);
    if (form.is_continuous()) {
      const Dirichlet<dim> dirichlet(unit);
      extension = dirichlet.extension();
      load = dirichlet.less_product(load, extension, true);
    }
  } else {
    load = quantity.functional(space);
  }
  remove_sums(form, load); // a floating body's mean is taken off before it is measured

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

/// By cell, |∫ (g − u⁺) K∇z⁺·n| on its Dirichlet faces: what the goal loses where continuous functions of any
/// degree cannot meet the data, as at a jump.
template <int dim>
std::vector<double> unmet_dirichlet_data(const Form<dim>& rich, const Vector& primal, const Vector& dual) {
  const Space<dim>& space = rich.space();
  std::vector<double> errors(space.skeleton().owned_count());
  on_all_ranks(space.communicator(), [&] {
    FaceTerms<dim> terms(rich);
    for (const Face& face : space.skeleton().faces()) {
      if (!face.at_boundary() || rich.acts_on(face))
        continue;
      const CellIndex cell = face.both[0].cell;
      terms.reinit(face);
      const auto data = terms.boundary_data();
      const auto values = terms.side(0).values(space.basis(cell), primal.begin() + space.offset(cell));
      const auto gradients = terms.side(0).gradients(space.basis(cell), dual.begin() + space.offset(cell));
      double sum = 0;
      for (int q = 0; q < terms.size(); ++q)
        sum += terms.weight(q) * (data[q] - values[q]) * (terms[q].conormal[0] * gradients[q]);
      errors[cell] += std::abs(sum);
    }
  });
  return errors;
}

/// Of the dual solution on one cell.
struct DualSize {
  double mean = 0;
  double energy = 0; ///< of its departure from the mean
  double layer = 0;  ///< the squared error in layers at its faces
};

/// `references` have the dual solution's series.
template <int dim>
std::vector<DualSize> sizes_of(const Quantity<dim>& quantity, const Form<dim>& rich, const Vector& dual,
                               const std::vector<Reference>& references) {
  Scheme scheme = rich.scheme();
  scheme.unit_boundary = quantity.boundary().value_or(-1); // no boundary has that label, so all data are 0
  const Form<dim> homogeneous = rich.with_data_of(scheme);
  const DiscreteFunction<dim> function(rich.space(), dual);
  std::vector<DualSize> sizes;
  on_all_ranks(rich.communicator(), [&] {
    const FaceResiduals<dim> faces(homogeneous, function);
    for (CellIndex cell = 0; const Reference& reference : references)
      sizes.push_back({reference.series[0],
                       tails_of(dim, reference.size, reference.series.data(), reference.norm)[0],
                       faces.misfit(cell++)});
  });
  return sizes;
}

} // namespace

template <int dim>
double estimate_goal(const Problem<dim>& problem, const DiscreteProblem<dim>& discrete,
                     const Quantity<dim>& quantity, const Vector& solution, Console& console, Cycle& cycle,
                     Measurement& measured) {
  Estimate& estimate = measured.estimate;
  const Space<dim>& space = problem.space();
  const Space<dim> rich = space_for_goal(space, {&solution, 1});
  const DiscreteProblem<dim> rich_problem(problem, rich);
  LinearSolver solver = rich_problem.make_solver(console);
  solver.ignore_given_tolerance();
  Vector primal = in_space(rich, space, solution);
  rich_problem.solve(solver, primal, 0);
  const Vector dual = solve_dual(quantity, rich_problem, solver, console);

  note_goal(quantity, value_of(quantity, discrete, solution), value_of(quantity, rich_problem, primal),
            cycle);

  estimate.references =
      goal_references(discrete.form().unknowns(), rich, primal, dual, estimate.references[0]);

  const std::vector<DualSize> sizes = sizes_of(quantity, rich_problem.form(), dual, estimate.references[1]);
  const std::vector<double> unmet = unmet_dirichlet_data(rich_problem.form(), primal, dual);
  const std::vector<double> of_weight = quantity.quadrature_errors(space, solution);
  GoalSums sums;
  double dual_size = 0;
  on_all_ranks(space.communicator(), [&] {
    for (const CellIndex cell : space.skeleton().owned_cells()) {
      const auto [mean, energy, layer] = sizes[cell];
      const Estimate::Causes& causes = estimate.causes[cell];
      const double primal_error = estimate.indicators[cell];
      Reference& of_dual = estimate.references[1][cell];
      const double missed =
          layer + (cross_point_factor(causes.cross_point_contrast, false) - 1) * error_of(dim, of_dual);
      of_dual.hide(dim, missed);
      if (primal_error > 0) // so that the product of the two errors holds it
        of_dual.hide(dim, std::pow(quadrature_error(discrete.form(), rich_problem.form(), dual, cell), 2) /
                              primal_error);
      const double by_data = std::sqrt(causes.modelling) * std::sqrt(energy) +
                             causes.lost_source * std::abs(mean) + unmet[cell] + of_weight[cell];
      estimate.indicators[cell] = std::sqrt(primal_error) * std::sqrt(error_of(dim, of_dual)) + by_data;
      const bool needs_smaller_cells = causes.modelling > 0 || unmet[cell] + of_weight[cell] > by_data / 2;
      add_to_product(dim, by_data, needs_smaller_cells, estimate.references[0][cell], of_dual);
      sums.of_data += by_data;
      sums.of_layers_and_corners += std::sqrt(primal_error) * std::sqrt(missed);
      sums.dual_energy += energy + layer;
      dual_size += std::abs(mean);
    }
  });

  bound_goal(sums, instability_of(discrete.form()), cycle, estimate, space.communicator());
  estimate.is_goal_unresolved &= !measured.is_constant;

  const double mean_size =
      mpi::sum(dual_size, space.communicator()) / static_cast<double>(space.skeleton().global_count());
  return measured.imbalance.absolute * (quantity.boundary() ? 1 : mean_size);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template double estimate_goal(const Problem<dim>&, const DiscreteProblem<dim>&, const Quantity<dim>&,      \
                                const Vector&, Console&, Cycle&, Measurement&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
