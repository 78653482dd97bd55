#include "driver/physics.h"

#include "base/parameter.h"
#include "driver/goal_estimate.h"
#include "driver/measurements.h"
#include "output/matrix_market.h"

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

/// With `Solver/Tolerance = auto`, the solver's error over the last cycle's estimate. Far smaller than
/// accuracy asks for, so that it does not decide which cells are marked.
constexpr double solver_error_share = 1e-6;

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
      std::ranges::for_each(reference.burdens, scale);
    }
  estimate.indicators = std::move(indicators);
}

template <int dim>
class BuiltInPhysics final : public Physics<dim> {
public:
  BuiltInPhysics(Problem<dim>& problem, Console& console)
      : Physics<dim>(problem, console), goal_(goal_of(problem)) {
    if (goal_ && this->has_custom_estimator())
      estimator_parameter.refuse(problem.parameters(),
                                 "Adaptation/Goal/Quantity has an estimator of its own; choose auto");
  }

  std::string app() const override { return {}; }
  int components() const override { return 1; }

  void discretize() override {
    if (!discrete_)
      discrete_.emplace(this->problem());
  }
  void release() override { discrete_.reset(); }

  std::string describe_mesh() const override { return describe(discrete_->form().unknowns()); }
  std::string method() const override { return this->problem().scheme().name; }
  std::string solver() const override { return discrete_->plan().description(); }
  std::vector<std::string> warnings() const override { return discrete_->warnings(); }

  void sample_data() override {
    Cycle unused;
    ashlar::measure(*discrete_, this->probes(), this->problem().space().zero(), unused);
  }

  std::vector<double> solve(const Results& before, Fields& solution, Cycle& cycle,
                            Stopwatch& watch) override {
    const LinearSolver solver = discrete_->make_solver(this->console());
    cycle.seconds.setup = watch.lap();
    const double allowed_error =
        before.cycles.empty() ? 0 : solver_error_share * before.cycles.back().estimate;
    std::vector<double> residuals;
    if (std::optional<Convergence> convergence = discrete_->solve(solver, solution[0], allowed_error)) {
      cycle.iterations = convergence->iterations;
      cycle.condition = convergence->condition;
      residuals = std::move(convergence->residuals);
    }
    cycle.seconds.solve = watch.lap();
    cycle.matrix_free = discrete_->plan().is_matrix_free;
    cycle.halo_values = solver.values_sent();
    if (discrete_->system().has_matrix())
      cycle.matrix_nonzeros = discrete_->system().matrix().nonzeros();
    return residuals;
  }

  void write_matrix(const OutputDirectory& directory, const Fields& /*solution*/) override {
    write_matrix_files(directory, discrete_->system().matrix(), discrete_->load());
  }

private:
  Estimate measure(const Fields& solution, Cycle& cycle) override {
    Estimate errors = ashlar::measure(*discrete_, this->probes(), solution[0], cycle,
                                      goal_ || this->strategy().needs_references());
    if (goal_)
      estimate_goal(this->problem(), *discrete_, *goal_, solution[0], this->console(), cycle, errors);
    return errors;
  }

  std::optional<Quantity<dim>> goal_;
  std::optional<DiscreteProblem<dim>> discrete_;
};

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
Estimate Physics<dim>::estimate(const Fields& solution, Cycle& cycle) {
  console_.progress("estimating the error");
  Estimate errors = measure(solution, cycle);
  if (indicators_) {
    replace_indicators(dim, indicators_(problem_, components_of(solution), cycle.time.value_or(0)), errors);
    errors.error = mpi::sum(std::reduce(errors.indicators.begin(), errors.indicators.end()),
                            problem_.space().communicator());
    cycle.estimate = std::sqrt(errors.error);
    cycle.relative_estimate =
        errors.error > 0 ? std::sqrt(errors.error / std::max(errors.energy, 1e-30 * errors.error)) : 0;
  }
  problem_.mesh().note_errors(errors.indicators);
  return errors;
}

template <int dim>
Proposal Physics<dim>::propose(Results& results, const Fields& solution, const Estimate& estimate) {
  if (stopping_.after_solving(results, strategy_.adapts(), estimate.goal_bound))
    return {};
  Proposal proposal = proposal_for(solution, estimate, error_history(results));
  stopping_.before_refining(results, proposal, strategy_.limits(Forest<dim>::deepest_level));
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
  return std::make_unique<BuiltInPhysics<dim>>(problem, console);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template class Physics<dim>;                                                                               \
  template AppHooks<dim>& app_hooks();                                                                       \
  template std::unique_ptr<Physics<(dim)>> make_physics(Problem<dim>&, Console&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
