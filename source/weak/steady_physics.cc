#include "driver/goal_bound.h"
#include "weak/form_parameters.h"
#include "weak/weak_physics.h"

namespace ashlar {
namespace {

/// A Jacobian that gains six digits in a step is as good as a new one.
constexpr double steady_contraction = 1e-6;

template <int dim>
class SteadyPhysics final : public WeakPhysics<dim> {
public:
  SteadyPhysics(Problem<dim>& problem, Console& console, const std::string& app,
                const detail::FormMaker<dim>& maker)
      : WeakPhysics<dim>(problem, console, app, maker, steady_contraction),
        guess_(TimeFormulas<dim>::like_solution(keys_->guess, this->form().context,
                                                FormulaParameter::By::material)) {
    const std::vector<Field<dim>> exact = this->form().data.exact_solution(0);
    goal_ = goal_of(problem, exact.empty() ? nullptr : exact.data());
    if (goal_)
      this->refuse_custom_estimator("Adaptation/Goal/Quantity has an estimator of its own");
    if (goal_ && goal_->boundary())
      text_parameter("Adaptation/Goal/Quantity")
          .refuse(problem.parameters(), "a weak form has no fluxes; choose point or integral");
  }

  void sample_data() override {
    Fields guess;
    const FormState<dim> state = starting_state(guess);
    this->try_out(state, estimate_weak_error(this->system(), state));
  }

  std::vector<double> solve(const Results& before, Fields& solution, Cycle& cycle,
                            Stopwatch& watch) override {
    if (before.cycles.empty())
      starting_state(solution);
    else
      this->drop_first_jacobian();
    cycle.seconds.setup = watch.lap();
    Vector function = this->system().joined(solution);
    Newton::Outcome outcome =
        this->find_root([&](std::span<const Vector> u) { return state_of(u); }, 0, function, cycle);
    solution = this->system().split(function);
    cycle.newton_residuals = std::move(outcome.residuals);
    cycle.seconds.solve = watch.lap();
    return outcome.linear ? outcome.linear->residuals : std::vector<double>();
  }

  void write_matrix(const OutputDirectory& directory, const Fields& solution) override {
    this->write_linearization(directory, state_of(solution));
  }

private:
  FormState<dim> state_of(std::span<const Vector> u) const { return {&this->space(), u}; }

  FormState<dim> starting_state(Fields& fields) const override {
    fields = this->projected(guess_);
    return state_of(fields);
  }

  Estimate measure(const Fields& solution, Cycle& cycle) override {
    WeakEstimate<dim> errors = estimate_weak_error(this->system(), state_of(solution));
    this->note_estimate(errors.estimate, cycle);
    this->note_values(state_of(solution), errors, cycle);
    if (goal_)
      estimate_goal(*goal_, solution, errors, cycle);
    if (!this->has_custom_estimator() && this->stopping().tolerance() &&
        this->stopping().is_met(cycle, errors.estimate))
      confirm_stability(
          errors.instability, [&] { return squared_distance_to_better(solution, errors); }, this->stopping(),
          this->console(), errors.estimate, cycle);
    return std::move(errors.estimate);
  }

  /// The solution in a space of higher degrees, as a joint function.
  Vector enriched(const WeakSystem<dim>& richer, const Fields& solution) const {
    Fields fields;
    for (const Vector& component : solution)
      fields.push_back(in_space(richer.space(), this->space(), component));
    return richer.joined(fields);
  }

  /// The squared energy norm of one Newton step with higher degrees; see confirm_stability.
  double squared_distance_to_better(const Fields& solution, const WeakEstimate<dim>& errors) {
    constexpr double reduction = 1e-10; // an amplified error hardly shows in the residual
    const Space<dim> space = with_more_degrees(this->space(), degrees_to_confirm(dim));
    const WeakSystem<dim> richer(this->problem(), space, this->form());
    const Vector before = enriched(richer, solution);
    Vector change =
        richer.function_of(richer.unknowns().of(before), 0); // higher degrees meet the data better
    const Fields start = richer.split(change);
    const Vector residual = richer.residual({&space, start});
    Vector step = residual;
    this->linearize(richer, {&space, start})->find_step(residual, step, reduction);
    change -= richer.unknowns().function_of(step);
    change -= before;

    const Field<dim> zero(std::vector<Expression>(1 + dim, 0), {});
    double sum = 0;
    for (int c = 0; const Vector& component : richer.split(change))
      sum += integrate_error<dim>(zero, errors.norm_of(c++), DiscreteFunction<dim>(space, component)).energy;
    return sum;
  }

  /// The quantity is of the first component.
  void estimate_goal(const Quantity<dim>& quantity, const Fields& solution, WeakEstimate<dim>& errors,
                     Cycle& cycle) {
    constexpr double dual_reduction = 1e-10; // it only weighs the cells
    const Space<dim> space = space_for_goal(this->space(), solution);
    const WeakSystem<dim> richer(this->problem(), space, this->form());
    const auto fields_of = [&](const Vector& unknowns) {
      return richer.split(richer.function_of(unknowns, 0));
    };
    Vector unknowns = richer.unknowns().of(enriched(richer, solution));
    Newton(this->problem().parameters(), steady_contraction)
        .solve({[&](const Vector& at) {
                  return richer.residual({&space, fields_of(at)});
                },
                [&](const Vector& at) {
                  return this->linearize(richer, {&space, fields_of(at)});
                }},
               unknowns);
    const Fields primal = fields_of(unknowns);

    Fields loads(solution.size(), space.zero());
    loads[0] = quantity.functional(space);
    this->linearize(richer, {&space, primal}, true)
        ->find_step(richer.unknowns().restricted(richer.joined(loads)), unknowns, dual_reduction);
    const Fields dual = richer.split(richer.unknowns().function_of(unknowns));

    note_goal(quantity, quantity.functional(this->space()) * solution[0], loads[0] * primal[0], cycle);
    weigh_by_dual(space, primal, dual, quantity.quadrature_errors(this->space(), solution[0]), cycle, errors);
  }

  /// In each cell, the component with the largest error decides between h and p.
  void weigh_by_dual(const Space<dim>& rich, const Fields& primal, const Fields& dual,
                     const std::vector<double>& of_weight, const Cycle& cycle,
                     WeakEstimate<dim>& errors) const {
    Estimate& estimate = errors.estimate;
    std::vector<double> by_data = of_weight;
    std::vector<double> dual_errors(by_data.size());
    std::vector<std::vector<Reference>> largest;
    GoalSums sums;
    for (std::size_t c = 0; c < primal.size(); ++c) {
      const auto both =
          goal_references(this->system().unknowns(), rich, primal[c], dual[c], estimate.references[c]);
      if (c == 0)
        largest = both;
      for (const CellIndex cell : rich.skeleton().owned_cells()) {
        const Reference& of_dual = both[1][cell];
        const double energy = tails_of(dim, of_dual.size, of_dual.series.data(), of_dual.norm)[0];
        sums.dual_energy += energy;
        dual_errors[cell] += error_of(dim, of_dual);
        by_data[cell] += std::sqrt(both[0][cell].modelling * energy) +
                         errors.lost_sources[c][cell] * std::abs(of_dual.series[0]);
        for (const int k : {0, 1})
          if (error_of(dim, both[k][cell]) > error_of(dim, largest[k][cell]))
            largest[k][cell] = both[k][cell];
      }
    }
    for (const CellIndex cell : rich.skeleton().owned_cells()) {
      estimate.indicators[cell] =
          std::sqrt(estimate.indicators[cell]) * std::sqrt(dual_errors[cell]) + by_data[cell];
      add_to_product(dim, by_data[cell],
                     largest[0][cell].modelling > 0 || of_weight[cell] > by_data[cell] / 2, largest[0][cell],
                     largest[1][cell]);
      sums.of_data += by_data[cell];
    }
    estimate.references = std::move(largest);
    estimate.sums_references = false;
    bound_goal(sums, errors.instability, cycle, estimate, rich.communicator());
  }

  std::optional<Quantity<dim>> goal_;
  std::shared_ptr<const SteadyParameters> keys_ = declared<SteadyParameters>();
  TimeFormulas<dim> guess_;
};

} // namespace

template <int dim>
std::unique_ptr<Physics<dim>> make_steady_physics(Problem<dim>& problem, Console& console,
                                                  const std::string& app,
                                                  const detail::FormMaker<dim>& maker) {
  return std::make_unique<SteadyPhysics<dim>>(problem, console, app, maker);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::unique_ptr<Physics<(dim)>> make_steady_physics(Problem<dim>&, Console&, const std::string&,  \
                                                               const detail::FormMaker<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
