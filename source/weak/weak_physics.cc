#include "weak/weak_physics.h"

#include "driver/measurements.h"
#include "output/matrix_market.h"

namespace ashlar {

template <int dim>
WeakPhysics<dim>::WeakPhysics(Problem<dim>& problem, Console& console, std::string app,
                              const detail::FormMaker<dim>& maker, double contraction)
    : Physics<dim>(problem, console), app_(std::move(app)), form_(problem, maker),
      coverage_(boundary_coverage(form_.data.clauses(), problem.space().skeleton())),
      contraction_(contraction), circumstances_{.is_reused = maker.traits.is_transient},
      warnings_(form_.context.domain.description().warnings) {
  if (problem.scheme().name != "sipg" && !form_.context.is_continuous)
    text_parameter("Discretization/Method")
        .refuse(
            problem.parameters(),
            fmt::format("the weak form of {} has its own face terms; leave this out, or choose continuous",
                        app_));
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
  system_.emplace(this->problem(), space(), form_);
  newton_.emplace(this->problem().parameters(), contraction_);
  if (solver_description_.empty())
    examine_start();
}

template <int dim>
Unknowns<dim> WeakPhysics<dim>::unknowns() {
  return system_.emplace(this->problem(), space(), form_).unknowns();
}

template <int dim>
std::unique_ptr<BilinearForm<dim>> WeakPhysics<dim>::first_operator() {
  system_.emplace(this->problem(), space(), form_);
  Fields fields;
  return std::make_unique<Jacobian<dim>>(*system_, starting_state(fields));
}

template <int dim>
void WeakPhysics<dim>::examine_start() {
  Fields fields;
  const FormState<dim> state = starting_state(fields);
  if (form_.context.is_continuous)
    expect_no_terms_between_continuous_cells(*system_, state);
  first_solver_ = linearize(*system_, state);
  solver_description_ = first_solver_->plan().description();
  if (const std::string& warning = first_solver_->jacobian().findings().penalty_warning; !warning.empty())
    warnings_.push_back(warning);
}

template <int dim>
std::unique_ptr<JacobianSolver<dim>>
WeakPhysics<dim>::linearize(const WeakSystem<dim>& system, const FormState<dim>& state, bool is_transposed) {
  this->console().progress("differentiating the weak form");
  return std::make_unique<JacobianSolver<dim>>(Jacobian<dim>(system, state), this->problem(), circumstances_,
                                               this->console(), is_transposed);
}

template <int dim>
void WeakPhysics<dim>::release() {
  newton_.reset();
  first_solver_.reset();
  last_solver_ = nullptr;
  system_.reset();
}

template <int dim>
std::string WeakPhysics<dim>::describe_mesh() const {
  return describe(system_->unknowns());
}

template <int dim>
Newton::Outcome WeakPhysics<dim>::find_root(const StateOf& state_of, double time, Vector& function,
                                            Cycle& cycle) {
  const auto fields_at = [&](const Vector& unknowns) {
    return system_->split(system_->function_of(unknowns, time));
  };
  const auto residual = [&](const Vector& at) {
    this->console().progress("evaluating the weak form");
    return system_->residual(state_of(fields_at(at)));
  };
  const auto make_solver = [&](const Vector& at) {
    auto solver = first_solver_ ? std::move(first_solver_) : linearize(*system_, state_of(fields_at(at)));
    last_solver_ = solver.get();
    if (!std::exchange(has_sought_free_modes_, true))
      if (const std::optional<std::string> mode = solver->free_mode())
        this->console().warning(
            fmt::format("the Jacobian is singular: nothing fixes {}. That part of the solution is arbitrary, "
                        "and may change with the solver and the number of ranks",
                        *mode));
    return solver;
  };
  Vector unknowns = system_->unknowns().of(std::move(function));
  Newton::Outcome outcome = newton_->solve({residual, make_solver}, unknowns);
  function = system_->function_of(std::move(unknowns), time);

  cycle.matrix_free = last_solver_ != nullptr && last_solver_->plan().is_matrix_free;
  if (last_solver_ != nullptr) {
    solver_description_ = last_solver_->plan().description();
    cycle.halo_values = last_solver_->values_sent();
    if (last_solver_->system().has_matrix())
      cycle.matrix_nonzeros = last_solver_->system().matrix().nonzeros();
  }
  if (outcome.linear) {
    cycle.iterations = cycle.iterations.value_or(0) + outcome.linear->iterations;
    cycle.condition = outcome.linear->condition;
  }
  return outcome;
}

template <int dim>
Fields WeakPhysics<dim>::projected(const TimeFormulas<dim>& formulas) const {
  const Vector function = system_->joined(project(space(), formulas, components()));
  return system_->split(system_->function_of(system_->unknowns().of(function), 0));
}

template <int dim>
void WeakPhysics<dim>::try_out(const FormState<dim>& state, const WeakEstimate<dim>& errors) const {
  system_->residual(state);
  Cycle unused;
  note_values(state, errors, unused);
}

template <int dim>
void WeakPhysics<dim>::note_estimate(const Estimate& estimate, Cycle& cycle) const {
  if (!std::isfinite(estimate.error + estimate.energy))
    throw ComputationError("the weak form or its derivative is not finite where the error is estimated");
  measure_mesh(space(), cycle);
  cycle.dofs = system_->unknowns().global_size();
  cycle.energy = estimate.diffusion_energy;
  note_error(estimate.error, estimate.energy, cycle);
}

template <int dim>
void WeakPhysics<dim>::note_values(const FormState<dim>& state, const WeakEstimate<dim>& errors,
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
    const ErrorIntegrals part = integrate_error<dim>(exact[c], errors.norm_of(c), function);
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
void WeakPhysics<dim>::write_linearization(const OutputDirectory& directory,
                                           const FormState<dim>& state) const {
  const SparseMatrix matrix = assemble_matrix(Jacobian<dim>(*system_, state));
  const Vector unknowns = system_->unknowns().of(system_->joined(state.u));
  Vector load = unknowns;
  matrix.apply(unknowns.begin(), load.begin());
  load -= system_->residual(state);
  write_matrix_files(directory, matrix, load);
}

template class WeakPhysics<1>;
template class WeakPhysics<2>;
template class WeakPhysics<3>;

} // namespace ashlar
