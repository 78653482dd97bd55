#include "driver/goal_estimate.h"

#include "adapt/burdens.h"
#include "adapt/cross_points.h"
#include "adapt/decision.h"
#include "adapt/face_residuals.h"
#include "adapt/strategy.h"
#include "base/collective.h"
#include "driver/stability.h"
#include "forms/floating.h"
#include "forms/quantities.h"
#include "space/projection.h"

namespace ashlar {
namespace {

constexpr int least_enrichment = 2;
constexpr double slowest_plain_decay = 0.2;
/// Of the data oscillation, the part that the higher degrees miss too.
constexpr double share_still_hidden = 0.1;
/// The cells' errors in a goal can cancel by chance, and the estimate with them, but hardly below this share
/// of their sum.
constexpr double share_left_by_cancellation = 0.1;
/// The sum of the products of the two errors, over the product of the two norms, up to which a mesh counts as
/// resolving the problem; and that for one which may amplify errors.
constexpr double coarsest_resolution = 0.1;
constexpr double coarsest_resolution_if_unstable = 0.01;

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

template <int dim>
double error_of(const Reference& reference) {
  return ladder_of(dim, reference, reference.degree).back();
}

/// Raises both references' errors so that their geometric mean grows by `error`.
template <int dim>
void add_to_product(double error, bool needs_smaller_cells, Reference& primal, Reference& dual) {
  if (error == 0)
    return;
  const double ratio = std::sqrt(error_of<dim>(primal)) / std::sqrt(error_of<dim>(dual));
  const double scale = std::isnormal(ratio) ? ratio : 1;
  for (const auto& [reference, part] : {std::pair(&primal, error * scale), std::pair(&dual, error / scale)})
    if (needs_smaller_cells)
      reference->modelling += part;
    else
      reference->hide(dim, part);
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
double estimate_goal(const Problem<dim>& problem, const DiscreteProblem<dim>& discrete,
                     const Quantity<dim>& quantity, const Vector& solution, Console& console, Cycle& cycle,
                     Measurement& measured) {
  Estimate& estimate = measured.estimate;
  const Space<dim>& space = problem.space();
  const Space<dim> rich = enriched(space, solution);
  const DiscreteProblem<dim> rich_problem(problem, rich);
  LinearSolver solver = rich_problem.make_solver(console);
  solver.ignore_given_tolerance();
  Vector primal = in_space(rich, space, solution);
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
    of_primal.modelling = plain[cell].modelling;
    for (int child = 0; child < 1 << dim; ++child)
      of_primal.hidden[child] =
          std::max(of_primal.hidden[child], share_still_hidden * plain[cell].hidden[child]);
    estimate.references[1].push_back(reference_from(rich, dual, cell, plain[cell]));
  }
  if (discrete.form().is_continuous())
    for (std::vector<Reference>& references : estimate.references)
      note_burdens(discrete.form().unknowns(), references);

  const std::vector<DualSize> sizes = sizes_of(quantity, rich_problem.form(), dual, estimate.references[1]);
  const std::vector<double> unmet = unmet_dirichlet_data(rich_problem.form(), primal, dual);
  const std::vector<double> of_weight = quantity.quadrature_errors(space, solution);
  // The difference of the two solutions shows neither of these.
  double of_data = 0;
  double of_layers_and_corners = 0;
  double dual_energy = 0;
  double dual_size = 0;
  on_all_ranks(space.communicator(), [&] {
    for (const CellIndex cell : space.skeleton().owned_cells()) {
      const auto [mean, energy, layer] = sizes[cell];
      const Estimate::Causes& causes = estimate.causes[cell];
      const double primal_error = estimate.indicators[cell];
      Reference& of_dual = estimate.references[1][cell];
      const double missed =
          layer + (cross_point_factor(causes.cross_point_contrast, false) - 1) * error_of<dim>(of_dual);
      of_dual.hide(dim, missed);
      if (primal_error > 0) // so that the product of the two errors holds it
        of_dual.hide(dim, std::pow(quadrature_error(discrete.form(), rich_problem.form(), dual, cell), 2) /
                              primal_error);
      const double by_data = std::sqrt(causes.modelling) * std::sqrt(energy) +
                             causes.lost_source * std::abs(mean) + unmet[cell] + of_weight[cell];
      estimate.indicators[cell] = std::sqrt(primal_error) * std::sqrt(error_of<dim>(of_dual)) + by_data;
      const bool needs_smaller_cells = causes.modelling > 0 || unmet[cell] + of_weight[cell] > by_data / 2;
      add_to_product<dim>(by_data, needs_smaller_cells, estimate.references[0][cell], of_dual);
      of_data += by_data;
      of_layers_and_corners += std::sqrt(primal_error) * std::sqrt(missed);
      dual_energy += energy + layer;
      dual_size += std::abs(mean);
    }
  });

  const auto sum = [&](double part) { return mpi::sum(part, space.communicator()); };
  estimate.goal_bound_of_data = sum(of_data);
  const double products = sum(std::reduce(estimate.indicators.begin(), estimate.indicators.end()) - of_data);
  estimate.goal_bound = std::max(std::abs(goal.estimate), share_left_by_cancellation * products) +
                        estimate.goal_bound_of_data + sum(of_layers_and_corners);
  const double norms = std::sqrt(estimate.energy + estimate.error) * std::sqrt(sum(dual_energy));
  const double coarsest = instability_of(discrete.form()) >= Instability::drift
                              ? coarsest_resolution_if_unstable
                              : coarsest_resolution;
  // Where the dual solution is a constant, as for the only way out, both sides are round-off.
  constexpr double round_off = 1e-11;
  estimate.is_goal_unresolved =
      !measured.is_constant && products > coarsest * norms + round_off * std::abs(value);
  const double mean_size = sum(dual_size) / static_cast<double>(space.skeleton().global_count());
  return measured.imbalance.absolute * (quantity.boundary() ? 1 : mean_size);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::optional<Quantity<(dim)>> goal_of(const Problem<dim>&);                                      \
  template double estimate_goal(const Problem<dim>&, const DiscreteProblem<dim>&, const Quantity<dim>&,      \
                                const Vector&, Console&, Cycle&, Measurement&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
