#include "driver/physics.h"

#include "base/parameter.h"
#include "driver/built_in_physics.h"
#include "driver/measurements.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

using Estimators = Registry<std::shared_ptr<const CustomEstimator>>;

const Parameter<std::string> estimator_parameter(
    "Adaptation/Estimator", "auto", range::one_of([] {
      std::vector<Choice> choices = Estimators::choices();
      choices.insert(choices.begin(), {"auto", "a problem for the error in each cell, two degrees higher"});
      return choices;
    }),
    "What estimates each cell's error. An app can add its own.");

/// The references keep their shape, so that they still tell what h and p would gain.
void replace_indicators(int dim, std::vector<double> indicators, Estimate& estimate) {
  for (std::vector<Reference>& references : estimate.references)
    for (std::size_t cell = 0; cell < references.size(); ++cell) {
      Reference& reference = references[cell];
      if (estimate.indicators[cell] == 0) {
        reference.hide(dim, indicators[cell]);
        continue;
      }
      const double factor = indicators[cell] / estimate.indicators[cell];
      const auto scale = [=](auto& errors) {
        for (double& error : errors)
          error *= factor;
      };
      reference.norm.mass *= factor;
      scale(reference.norm.stiffness);
      scale(reference.hidden);
      reference.modelling *= factor;
      std::ranges::for_each(reference.burdens, scale);
    }
  estimate.indicators = std::move(indicators);
}

} // namespace

template <int dim>
Physics<dim>::Physics(Problem<dim>& problem, Console& console)
    : problem_(problem), console_(console), strategy_(problem.parameters(), dim),
      stopping_(problem.parameters()), probes_(problem.parameters(), problem.space().skeleton()) {
  if (const std::string name = estimator_parameter(problem.parameters()); name != "auto") {
    indicators_ = std::get<dim - 1>(Estimators::get(name)->in);
    if (!indicators_)
      estimator_parameter.refuse(problem.parameters(), fmt::format("{} is not for {}D", name, dim));
  }
}

template <int dim>
void Physics<dim>::refuse_custom_estimator(const std::string& reason) const {
  if (indicators_)
    estimator_parameter.refuse(problem_.parameters(), reason + "; choose auto");
}

template <int dim>
Estimate Physics<dim>::estimate(const Fields& solution, Cycle& cycle) {
  console_.progress("estimating the error");
  Estimate errors = measure(solution, cycle);
  if (indicators_) {
    replace_indicators(dim, indicators_(problem_, components_of(solution), cycle.time.value_or(0)), errors);
    errors.error = mpi::sum(std::reduce(errors.indicators.begin(), errors.indicators.end()),
                            problem_.space().communicator());
    note_error(errors.error, errors.energy, cycle);
  }
  problem_.mesh().note_errors(errors.indicators);
  return errors;
}

template <int dim>
Proposal Physics<dim>::propose(Results& results, const Fields& solution, const Estimate& estimate) {
  if (stopping_.after_solving(results, strategy_.adapts(), estimate))
    return {};
  Proposal proposal = proposal_for(solution, estimate, error_history(results));
  stopping_.before_refining(results, estimate, proposal, strategy_.limits(Forest<dim>::deepest_level));
  return proposal;
}

template <int dim>
Proposal Physics<dim>::proposal_for(const Fields& solution, const Estimate& estimate,
                                    const std::vector<double>& history, double aim) const {
  // A decision sees one component.
  const auto shown = components_of(solution);
  const Vector& largest = *std::ranges::max_element(shown, {}, [](const Vector& u) { return u.l2_norm(); });
  Proposal proposal =
      strategy_.propose(problem_.mesh(), problem_.scheme().method, largest, estimate, history, aim);
  proposal.dofs *= components();
  proposal.most_dofs *= components();
  return proposal;
}

template <int dim>
void Physics<dim>::refine(const Proposal& proposal, Fields& solution, Results& results) {
  change_mesh(proposal, solution);
  stopping_.before_solving(results, components() * problem_.unknown_count());
}

template <int dim>
void Physics<dim>::change_mesh(const Proposal& proposal, Fields& solution) {
  before_refining();
  release();
  problem_.mesh().refine_all(proposal.refinements, solution);
}

template <int dim>
AppHooks<dim>& app_hooks() {
  static AppHooks<dim> hooks;
  return hooks;
}

EquationKind equation_kind() {
  return app_hooks<1>().make_physics ? EquationKind::weak_form : EquationKind::built_in;
}

template <int dim>
std::unique_ptr<Physics<dim>> make_physics(Problem<dim>& problem, Console& console) {
  if (problem.kind() == EquationKind::weak_form)
    return app_hooks<dim>().make_physics(problem, console);
  return make_built_in_physics(problem, console);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template class Physics<dim>;                                                                               \
  template AppHooks<dim>& app_hooks();                                                                       \
  template std::unique_ptr<Physics<(dim)>> make_physics(Problem<dim>&, Console&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
