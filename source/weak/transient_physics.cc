// Cycle 0 fits the mesh to the initial value. Each later one takes some time steps on one mesh, and takes
// them again on a finer one while the estimate at their end is above the tolerance. The fields are the
// components, and then their rates.

#include "weak/conservation.h"
#include "weak/form_parameters.h"
#include "weak/weak_physics.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// The rows of Butcher's tableau. The last is the weights too, so the last stage is the new solution.
using Tableau = std::vector<std::vector<double>>;

/// Backward Euler, and Alexander's two methods.
Tableau sdirk_of_order(long order) {
  if (order == 1)
    return {{1}};
  if (order == 2) {
    const double gamma = 1 - std::sqrt(0.5);
    return {{gamma}, {1 - gamma, gamma}};
  }
  const double gamma = 0.43586652150845899942; // a root of 6γ³ − 18γ² + 9γ − 1
  return {{gamma},
          {(1 - gamma) / 2, gamma},
          {(-6 * gamma * gamma + 16 * gamma - 1) / 4, (6 * gamma * gamma - 20 * gamma + 5) / 4, gamma}};
}

/// The initial value is judged in L², where errors are smaller than in energy.
constexpr double initial_share_of_tolerance = 0.1;
/// What the mesh after a cycle aims at, so that the next seldom has to be repeated.
constexpr double aimed_share_of_tolerance = 0.3;
constexpr double most_time_steps = 1e9;

template <int dim>
class TransientPhysics final : public WeakPhysics<dim> {
public:
  TransientPhysics(Problem<dim>& problem, Console& console, const std::string& app,
                   const detail::FormMaker<dim>& maker)
      : WeakPhysics<dim>(problem, console, app, maker, 1e-2), end_(keys_->end(problem.parameters())),
        step_(keys_->step(problem.parameters())),
        steps_per_cycle_(keys_->steps_per_cycle(problem.parameters())),
        tableau_(sdirk_of_order(keys_->order(problem.parameters()))),
        initial_(
            TimeFormulas<dim>::like_solution(strings::folded(keys_->initial(problem.parameters())) == "auto"
                                                 ? text_parameter("Equation/Exact solution")
                                                 : keys_->initial,
                                             this->form().context, FormulaParameter::By::material)) {
    if (const Parameter<std::string>& goal = text_parameter("Adaptation/Goal/Quantity");
        goal(problem.parameters()) != "none")
      goal.refuse(problem.parameters(), "a goal needs a steady form");
    if (end_ / step_ > most_time_steps)
      keys_->step.refuse(problem.parameters(),
                         fmt::format("that makes {:.3g} steps up to Time/End, and the limit is {:g}",
                                     end_ / step_, most_time_steps));
    if (this->strategy().adapts() && !this->stopping().tolerance())
      text_parameter("Adaptation/Strategy")
          .refuse(problem.parameters(), "in time, adaptation needs an Adaptation/Tolerance to hold");
  }

  int field_count() const override { return 2 * this->components(); }

  void sample_data() override {
    const Fields start = initial_fields();
    this->try_out(state_of(start, 0), estimate_weak_error(this->system(), state_of(start, 0)));
  }

  std::vector<double> solve(const Results& before, Fields& solution, Cycle& cycle,
                            Stopwatch& watch) override {
    this->drop_first_jacobian();
    cycle.seconds.setup = watch.lap();
    for (std::size_t attempt = 1;; ++attempt) {
      Fields start = solution;
      cycle.time = 0;
      if (before.cycles.empty())
        solution = initial_fields();
      else
        cycle.time = advance(before.cycles.back().time.value(), solution, cycle);
      cycle.seconds.solve += watch.lap();

      const std::optional<Proposal> finer =
          attempt < this->stopping().most_cycles() ? refinement_for(solution, cycle) : std::nullopt;
      if (finer) {
        refine_conserving(*finer, start);
        solution = std::move(start);
        this->discretize();
      }
      cycle.seconds.adapt += watch.lap();
      if (!finer)
        return {};
    }
  }

  void write_matrix(const OutputDirectory& directory, const Fields& solution) override {
    FormState<dim> state = state_of(solution, measured_time_);
    state.rate_slope = 1 / (tableau_[0][0] * step_);
    this->write_linearization(directory, state);
  }

  Proposal propose(Results& results, const Fields& solution, const Estimate& estimate) override {
    const Cycle& last = results.cycles.back();
    if (last.time >= end_) {
      conclude(results);
      return {};
    }
    if (last.time == 0 || !this->strategy().needs_references() || last.relative_estimate == 0)
      return {};
    const double aim = aimed_share_of_tolerance * *this->stopping().tolerance();
    Proposal proposal =
        this->proposal_for(solution, estimate, {1}, std::pow(aim / last.relative_estimate, 2));
    return this->stopping().exceeds_dofs(proposal.dofs) ? Proposal() : proposal;
  }

  void refine(const Proposal& proposal, Fields& solution, Results& /*results*/) override {
    if (mpi::logical_or(!proposal.refinements.empty(), this->space().communicator()))
      refine_conserving(proposal, solution);
  }

private:
  Fields initial_fields() const {
    Fields fields = this->projected(initial_);
    fields.resize(field_count(), this->space().zero());
    return fields;
  }

  FormState<dim> starting_state(Fields& fields) const override {
    fields = initial_fields();
    // At the first stage, since data need not be finite at t = 0.
    FormState<dim> state = state_of(fields, tableau_[0][0] * std::min(step_, end_));
    state.rate_slope = 1 / (tableau_[0][0] * step_);
    return state;
  }

  /// For the estimate the rates stand as data, so that it depends neither on the step nor on the end.
  FormState<dim> state_of(const Fields& fields, double time) const {
    return {&this->space(), this->components_of(fields), std::span(fields).last(this->components()), time};
  }

  Estimate measure(const Fields& solution, Cycle& cycle) override {
    measured_time_ = cycle.time.value();
    const FormState<dim> state = state_of(solution, measured_time_);
    WeakEstimate<dim> errors = state.time == 0
                                   ? estimate_projection_error(this->space(), initial_, this->components())
                                   : estimate_weak_error(this->system(), state);
    this->note_estimate(errors.estimate, cycle);
    if (!is_trial_)
      this->note_values(state, errors, cycle);
    return std::move(errors.estimate);
  }

  /// Nothing if the mesh is fine enough, or can be no finer.
  std::optional<Proposal> refinement_for(const Fields& solution, Cycle& cycle) {
    if (!this->strategy().adapts())
      return {};
    is_trial_ = true;
    const Estimate errors = this->estimate(solution, cycle);
    is_trial_ = false;
    constexpr double round_off = 1e-12;
    if (cycle.relative_estimate <
        std::max(*this->stopping().tolerance() * (cycle.time == 0 ? initial_share_of_tolerance : 1),
                 round_off))
      return {};
    Proposal proposal = this->proposal_for(solution, errors, {1, 1}); // no progress, so no coarsening
    if (cycle.time > 0)
      keep_functions(proposal);
    if (proposal.refined_cells == 0 || (proposal.is_marked && proposal.stuck_share > 0.9) ||
        this->stopping().exceeds_dofs(proposal.dofs))
      return {};
    return proposal;
  }

  /// The proposal suits the end of the steps, and must lose nothing of their start.
  void keep_functions(Proposal& proposal) const {
    std::uint64_t dofs = 0;
    for (CellIndex cell = 0; Refinement & refinement : proposal.refinements) {
      const int present = this->space().degree(cell++);
      refinement.merged_degree = 0;
      refinement.degree = std::max(refinement.degree, present);
      dofs += refinement.split ? 0 : kernels::power(refinement.degree + 1, dim);
      for (int child = 0; child < 1 << dim; ++child) {
        refinement.child_degrees[child] = std::max(refinement.degree_of(child), present);
        dofs += refinement.split ? kernels::power(refinement.degree_of(child) + 1, dim) : 0;
      }
    }
    proposal.dofs = this->components() * mpi::sum(dofs, this->space().communicator());
  }

  void refine_conserving(const Proposal& proposal, Fields& fields) {
    const int densities = is_all_affine(this->space()) ? 0 : this->components();
    for (int c = 0; c < densities; ++c)
      fields.push_back(density_of(this->space(), fields[c]));
    this->change_mesh(proposal, fields);
    for (int c = 0; c < densities; ++c)
      restore_integrals(this->space(), fields[field_count() + c], fields[c]);
    fields.resize(field_count());
  }

  /// Takes a cycle's steps, and returns the time after them.
  double advance(double time, Fields& fields, Cycle& cycle) {
    const WeakSystem<dim>& system = this->system();
    const FormState<dim> start = state_of(fields, time);
    Vector u = system.joined(start.u);
    Vector rate = system.joined(start.rates);
    for (long k = 0; k < steps_per_cycle_ && time < end_; ++k) {
      constexpr double slack = 1e-6;
      double next = (std::floor(time / step_ + slack) + 1) * step_;
      next = next > end_ - slack * step_ ? end_ : next;
      try {
        take_step(time, next - time, u, rate, cycle);
      } catch (const ComputationError& failure) {
        throw ComputationError(fmt::format("in the step from t = {:.6g}: {}", time, failure.what()));
      }
      time = next;
    }
    fields = system.split(u);
    std::ranges::move(system.split(rate), std::back_inserter(fields));
    return time;
  }

  /// Each stage solves F(t, U, U′) = 0 with U = known + γ Δt U′.
  void take_step(double time, double length, Vector& u, Vector& rate, Cycle& cycle) {
    const WeakSystem<dim>& system = this->system();
    const Vector start = u;
    std::vector<Vector> stage_rates;
    for (const std::vector<double>& row : tableau_) {
      Vector known = start;
      for (std::size_t j = 0; j < stage_rates.size(); ++j)
        known.add(length * row[j], stage_rates[j]);
      const double slope = 1 / (length * row.back());
      const auto find_rate = [&](Vector stage) {
        stage -= known;
        stage *= slope;
        return stage;
      };
      const double stage_time = time + length * std::reduce(row.begin(), row.end());
      Fields rates;
      const auto state = [&](std::span<const Vector> stage) {
        rates = system.split(find_rate(system.joined(stage)));
        return FormState<dim>{&this->space(), stage, rates, stage_time, slope};
      };
      u = known;
      u.add(1 / slope, rate);
      this->find_root(state, stage_time, u, cycle);
      rate = stage_rates.emplace_back(find_rate(u));
    }
  }

  void conclude(Results& results) const {
    const std::optional<double> tolerance = this->stopping().tolerance();
    const Cycle& worst = *std::ranges::max_element(results.cycles, {}, &Cycle::relative_estimate);
    results.status = !tolerance                             ? Status::finished
                     : worst.relative_estimate < *tolerance ? Status::converged
                                                            : Status::limit;
    results.reason = fmt::format("The run has reached t = {:.6g}", *results.cycles.back().time);
    if (results.status == Status::converged)
      results.reason += fmt::format(", with the relative estimate below {:g} in every cycle", *tolerance);
    if (results.status == Status::limit)
      results.reason +=
          fmt::format(", but {} left the relative estimate at t = {:.6g} at {:.2e}, above the tolerance {:g}",
                      this->strategy().adapts() ? "a limit of Adaptation" : "Adaptation/Strategy = none",
                      *worst.time, worst.relative_estimate, *tolerance);
    results.reason +=
        tolerance ? ". That estimate is of the mesh's error, and leaves out the time steps'." : ".";
  }

  std::shared_ptr<const TimeParameters> keys_ = declared<TimeParameters>();
  double end_;
  double step_;
  long steps_per_cycle_;
  Tableau tableau_;
  TimeFormulas<dim> initial_;
  double measured_time_ = 0;
  bool is_trial_ = false; ///< whether only the estimate is wanted
};

} // namespace

template <int dim>
std::unique_ptr<Physics<dim>> make_transient_physics(Problem<dim>& problem, Console& console,
                                                     const std::string& app,
                                                     const detail::FormMaker<dim>& maker) {
  return std::make_unique<TransientPhysics<dim>>(problem, console, app, maker);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::unique_ptr<Physics<(dim)>> make_transient_physics(                                           \
      Problem<dim>&, Console&, const std::string&, const detail::FormMaker<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
