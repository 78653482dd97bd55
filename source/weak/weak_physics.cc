#include "weak/weak_physics.h"

#include "driver/measurements.h"
#include "forms/true_error.h"
#include "output/matrix_market.h"
#include "weak/conservation.h"
#include "weak/form_parameters.h"

namespace ashlar {
namespace {

template <int dim>
NormCoefficients<dim> norm_of(const WeakEstimate<dim>& errors, int component) {
  return [&means = errors.norms[component]](CellIndex cell, const Samples<dim>& samples,
                                            std::vector<Coefficients<dim>>& result) {
    result.assign(samples.size(), means[cell]);
  };
}

template <int dim>
class SteadyPhysics final : public WeakPhysics<dim> {
public:
  /// A Jacobian that gains six digits in a step is as good as a new one.
  SteadyPhysics(Problem<dim>& problem, Console& console, const std::string& app,
                const detail::FormMaker<dim>& maker)
      : WeakPhysics<dim>(problem, console, app, maker, 1e-6),
        guess_(TimeFormulas<dim>::like_solution(keys_->guess, this->form().context,
                                                FormulaParameter::By::material)) {}

  void sample_data() override {
    const Fields guess = project(this->space(), guess_, this->components());
    this->try_out({guess}, estimate_weak_error(this->system(), {guess}));
  }

  std::vector<double> solve(const Results& before, Fields& solution, Cycle& cycle,
                            Stopwatch& watch) override {
    if (before.cycles.empty())
      solution = project(this->space(), guess_, this->components());
    cycle.seconds.setup = watch.lap();
    Vector unknowns = this->system().joined(solution);
    Newton::Outcome outcome =
        this->find_root([](std::span<const Vector> u) { return FormState{u}; }, unknowns, cycle);
    solution = this->system().split(unknowns);
    cycle.newton_residuals = std::move(outcome.residuals);
    cycle.seconds.solve = watch.lap();
    return outcome.linear ? outcome.linear->residuals : std::vector<double>();
  }

  void write_matrix(const OutputDirectory& directory, const Fields& solution) override {
    this->write_linearization(directory, {solution});
  }

private:
  Estimate measure(const Fields& solution, Cycle& cycle) override {
    WeakEstimate<dim> errors = estimate_weak_error(this->system(), {solution});
    this->note_estimate(errors.estimate, cycle);
    this->note_values({solution}, errors, cycle);
    if (!this->has_custom_estimator() && this->stopping().is_met(cycle, errors.estimate))
      confirm_stability(
          errors.instability, [&] { return this->squared_distance_to_better(solution, errors); },
          this->stopping(), this->console(), errors.estimate, cycle);
    return std::move(errors.estimate);
  }

  std::shared_ptr<const SteadyParameters> keys_ = declared<SteadyParameters>();
  TimeFormulas<dim> guess_;
};

} // namespace

template <int dim>
WeakPhysics<dim>::WeakPhysics(Problem<dim>& problem, Console& console, std::string app,
                              const detail::FormMaker<dim>& maker, double contraction)
    : Physics<dim>(problem, console), app_(std::move(app)), form_(problem, maker),
      coverage_(boundary_coverage(form_.data.clauses(), problem.space().skeleton())),
      contraction_(contraction) {
  form_.data.clauses().expect_single_claims(problem.space().skeleton());
  for (const auto& formulas : form_.context.formulas)
    if (formulas->is_by_material())
      std::ranges::move(idle_clauses(formulas->selection(), problem.space().skeleton()),
                        std::back_inserter(coverage_.warnings));
}

template <int dim>
void WeakPhysics<dim>::discretize() {
  if (system_)
    return;
  const Parameters& parameters = this->problem().parameters();
  plan_ = plan_matrix_solver(parameters, dim, components() * space().global_size(),
                             form_.context.traits.is_transient);
  system_.emplace(this->problem(), space(), form_);
  newton_.emplace(parameters, contraction_);
}

template <int dim>
void WeakPhysics<dim>::release() {
  newton_.reset();
  system_.reset();
}

template <int dim>
std::string WeakPhysics<dim>::describe_mesh() const {
  return describe(system_->laplace().unknowns(), components());
}

template <int dim>
Newton::Outcome WeakPhysics<dim>::find_root(const StateOf& state_of, Vector& unknowns, Cycle& cycle) {
  const auto progress = [&console = this->console()](std::string_view text) { console.progress(text); };
  const auto residual = [&](const Vector& at) {
    progress("evaluating the weak form");
    return system_->residual(state_of(system_->split(at)));
  };
  const auto linearize = [&](const Vector& at) {
    progress("assembling");
    auto solver = std::make_unique<MatrixSolver>(system_->jacobian(state_of(system_->split(at))), space(),
                                                 components(), plan_, this->problem().parameters(), progress);
    cycle.matrix_nonzeros = solver->matrix().nonzeros();
    cycle.halo_values = solver->matrix().values_sent();
    return solver;
  };
  Newton::Outcome outcome = newton_->solve({residual, linearize}, unknowns);
  if (outcome.linear) {
    cycle.iterations = cycle.iterations.value_or(0) + outcome.linear->iterations;
    cycle.condition = outcome.linear->condition;
  }
  return outcome;
}

template <int dim>
void WeakPhysics<dim>::try_out(const FormState& state, const WeakEstimate<dim>& errors) const {
  if (plan_.method == "cg")
    check_symmetry(system_->jacobian(state), plan_, this->problem().parameters());
  Cycle unused;
  note_values(state, errors, unused);
}

template <int dim>
void WeakPhysics<dim>::note_estimate(const Estimate& estimate, Cycle& cycle) const {
  if (!std::isfinite(estimate.error + estimate.energy))
    throw ComputationError("the weak form or its derivative is not finite where the error is estimated");
  measure_mesh(space(), cycle);
  cycle.dofs = components() * space().global_size();
  cycle.matrix_free = false;
  cycle.energy = estimate.diffusion_energy;
  note_error(estimate.error, estimate.energy, cycle);
}

template <int dim>
void WeakPhysics<dim>::note_values(const FormState& state, const WeakEstimate<dim>& errors,
                                   Cycle& cycle) const {
  cycle.integral = integral_of(space(), state.u[0]);
  cycle.probes.clear();
  const std::vector<Field<dim>> exact = form_.data.exact_solution(state.time);
  ErrorIntegrals squares{.energy = errors.estimate.jumps};
  for (int c = 0; c < components(); ++c) {
    const DiscreteFunction<dim> function(space(), state.u[c]);
    std::ranges::copy(this->probes().values_of(function), std::back_inserter(cycle.probes));
    if (exact.empty())
      continue;
    const ErrorIntegrals part = integrate_error<dim>(exact[c], norm_of(errors, c), function);
    squares = {squares.value + part.value, squares.gradient + part.gradient, squares.energy + part.energy,
               squares.exact_gradient + part.exact_gradient};
  }
  if (exact.empty())
    return;
  const auto root = [](double square) { return std::sqrt(std::max(square, 0.)); };
  cycle.errors = {root(squares.value), root(squares.gradient), {}, root(squares.energy)};
  if (squares.exact_gradient > 0)
    cycle.errors->h1_relative = cycle.errors->h1 / root(squares.exact_gradient);
}

template <int dim>
double WeakPhysics<dim>::squared_distance_to_better(const Fields& solution,
                                                    const WeakEstimate<dim>& errors) const {
  constexpr double reduction = 1e-10; // an amplified error hardly shows in the residual
  const Space<dim> richer = with_more_degrees(space(), degrees_to_confirm(dim));
  const WeakSystem<dim> system(this->problem(), richer, form_);
  Fields start;
  for (const Vector& component : solution)
    start.push_back(in_space(richer, space(), component));
  const MatrixSolver solver(system.jacobian({start}), richer, components(), plan_,
                            this->problem().parameters(), [](std::string_view) {});
  const Vector residual = system.residual({start});
  Vector step = residual;
  solver.solve(residual, step, reduction);

  const Field<dim> zero(std::vector<Expression>(1 + dim, 0), {});
  double sum = 0;
  for (int c = 0; const Vector& component : system.split(step))
    sum += integrate_error<dim>(zero, norm_of(errors, c++), DiscreteFunction<dim>(richer, component)).energy;
  return sum;
}

template <int dim>
void WeakPhysics<dim>::write_linearization(const OutputDirectory& directory, const FormState& state) const {
  const SparseMatrix matrix = system_->jacobian(state);
  const Vector unknowns = system_->joined(state.u);
  Vector load = unknowns;
  matrix.apply(unknowns.begin(), load.begin());
  load -= system_->residual(state);
  write_matrix_files(directory, matrix, load);
}

template <int dim>
std::unique_ptr<Physics<dim>> make_steady_physics(Problem<dim>& problem, Console& console,
                                                  const std::string& app,
                                                  const detail::FormMaker<dim>& maker) {
  return std::make_unique<SteadyPhysics<dim>>(problem, console, app, maker);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template class WeakPhysics<dim>;                                                                           \
  template std::unique_ptr<Physics<(dim)>> make_steady_physics(Problem<dim>&, Console&, const std::string&,  \
                                                               const detail::FormMaker<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
