#include "driver/adaptive_loop.h"

#include "driver/measurements.h"
#include "output/matrix_market.h"
#include "output/result_files.h"

#include <ashlar/driver/commands.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

/// With `Solver/Tolerance = auto`, the solver's error over the last cycle's estimate. Far smaller than
/// accuracy asks for, so that it does not decide which cells are marked.
constexpr double solver_error_share = 1e-6;

} // namespace

template <int dim>
AdaptiveLoop<dim>::AdaptiveLoop(Problem<dim>& problem, Console& console, Stopwatch watch)
    : problem_(problem), parameters_(problem.parameters()), console_(console), watch_(watch),
      strategy_(parameters_), stopping_(parameters_), probes_(parameters_, problem.space().skeleton()),
      solution_(problem.space().zero()) {
  results_.ranks = size_of(problem.space().communicator());
}

template <int dim>
Results AdaptiveLoop<dim>::run(const std::function<void()>& before_refining) {
  discrete_.emplace(problem_); // the last check of the input, before anything is written
  console_.line(fmt::format("{}; {} in the basis {}; {} rank{}", describe(problem_.space()),
                            problem_.scheme().name, problem_.space().family(), results_.ranks,
                            results_.ranks > 1 ? "s" : ""));
  directory_.emplace(parameters_, problem_.space().communicator());
  fields_.emplace(parameters_, *directory_);
  directory_->write("parameters.prm", parameters_.to_prm());
  write_results();
  try {
    while (results_.status == Status::running)
      run_cycle(before_refining);
  } catch (const Error& failure) {
    record(failure);
    throw;
  }
  discrete_.reset();
  console_.summary(results_);
  return results_;
}

template <int dim>
void AdaptiveLoop<dim>::run_cycle(const std::function<void()>& before_refining) {
  if (!discrete_)
    discrete_.emplace(problem_);
  announce();
  Cycle cycle = solve();
  console_.progress("estimating the error");
  const std::vector<double> indicators = measure(*discrete_, probes_, solution_, cycle);
  problem_.mesh().note_errors(indicators);
  cycle.seconds.estimate = watch_.lap();
  results_.cycles.push_back(std::move(cycle));
  Seconds& seconds = results_.cycles.back().seconds;

  Proposal proposal;
  if (!stopping_.after_solving(results_, strategy_.adapts())) {
    proposal = strategy_.propose(problem_.space(), solution_, indicators);
    stopping_.before_refining(results_, proposal, strategy_.limits(Forest<dim>::deepest_level));
  }
  seconds.adapt = watch_.lap();

  // Whether 2:1 balance takes the next mesh past the limit shows only when this one is gone.
  write_fields(indicators,
               results_.status != Status::running || stopping_.exceeds_dofs(proposal.dofs << dim));
  seconds.output = watch_.lap();

  if (results_.status == Status::running) {
    console_.progress("refining");
    before_refining();
    discrete_.reset();
    solution_ = problem_.mesh().refine(proposal.refinements, solution_);
    stopping_.before_solving(results_, problem_.space().global_size());
    seconds.adapt += watch_.lap();
  }
  seconds.total = seconds.setup + seconds.solve + seconds.estimate + seconds.adapt + seconds.output;
  write_results();
  console_.cycle(results_);
}

/// Says each thing once.
template <int dim>
void AdaptiveLoop<dim>::announce() {
  for (const std::string& warning : discrete_->warnings())
    if (said_.insert(warning).second)
      console_.warning(warning);
  if (const std::string line = "Solver: " + discrete_->plan().description(); said_.insert(line).second)
    console_.line(line);
}

template <int dim>
Cycle AdaptiveLoop<dim>::solve() {
  Cycle cycle;
  const LinearSolver solver = discrete_->make_solver(console_);
  cycle.seconds.setup = watch_.lap();
  const double allowed_error =
      results_.cycles.empty() ? 0 : solver_error_share * results_.cycles.back().estimate;
  if (const std::optional<Convergence> convergence = discrete_->solve(solver, solution_, allowed_error)) {
    cycle.iterations = convergence->iterations;
    cycle.condition = convergence->condition;
  }
  cycle.seconds.solve = watch_.lap();
  cycle.matrix_free = discrete_->plan().is_matrix_free;
  cycle.halo_values = solver.values_sent();
  if (discrete_->system().has_matrix())
    cycle.matrix_nonzeros = discrete_->system().matrix().nonzeros();
  return cycle;
}

template <int dim>
void AdaptiveLoop<dim>::write_fields(const std::vector<double>& indicators, bool may_be_last) {
  console_.progress("writing");
  fields_->offer(static_cast<int>(results_.cycles.size()) - 1, may_be_last, problem_.space(), solution_,
                 indicators);
  if (may_be_last && wants_matrix_files(parameters_))
    write_matrix_files(*directory_, discrete_->system().matrix(), discrete_->load());
}

template <int dim>
void AdaptiveLoop<dim>::write_results() const {
  directory_->write("results.csv", to_csv(results_));
  directory_->write("results.json", to_json(results_));
}

template <int dim>
void AdaptiveLoop<dim>::record(const Error& failure) {
  results_.status = Status::failed;
  results_.reason = failure.what();
  try {
    write_results();
  } catch (const ComputationError& also) {
    // The first failure is the one to report, and may be this same write.
    if (std::string_view(also.what()) != failure.what())
      console_.warning(also.what());
  }
}

template class AdaptiveLoop<1>;
template class AdaptiveLoop<2>;
template class AdaptiveLoop<3>;

Results run(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) {
  Console console(log, communicator);
  const Stopwatch watch(communicator);
  Results results;
  with_problem(parameters, communicator,
               [&](auto& problem) { results = AdaptiveLoop(problem, console, watch).run(); });
  return results;
}

} // namespace ashlar
