#include "driver/adaptive_loop.h"

#include "driver/lone_failure.h"
#include "driver/measurements.h"
#include "driver/stop_signals.h"
#include "output/matrix_market.h"
#include "output/result_files.h"

#include <ashlar/driver/commands.h>
#include <ashlar/driver/interrupted.h>

#include <fmt/format.h>

#include <csignal>

namespace ashlar {
namespace {

/// With `Solver/Tolerance = auto`, the solver's error over the last cycle's estimate. Far smaller than
/// accuracy asks for, so that it does not decide which cells are marked.
constexpr double solver_error_share = 1e-6;

void add_up(Seconds& seconds) {
  seconds.total = seconds.setup + seconds.solve + seconds.estimate + seconds.adapt + seconds.output;
}

template <typename Start>
Results with_loop(const Parameters& parameters, std::ostream& log, MPI_Comm communicator,
                  const Start& start) {
  Console console(log, communicator);
  const Stopwatch watch(communicator);
  Results results;
  with_problem(parameters, communicator,
               [&](auto& problem) { results = start(AdaptiveLoop(problem, console, watch)); });
  return results;
}

} // namespace

template <int dim>
AdaptiveLoop<dim>::AdaptiveLoop(Problem<dim>& problem, Console& console, Stopwatch watch)
    : problem_(problem), parameters_(problem.parameters()), communicator_(problem.space().communicator()),
      console_(console), watch_(watch), strategy_(parameters_, dim), stopping_(parameters_),
      goal_(goal_of(problem)), probes_(parameters_, problem.space().skeleton()), report_(problem),
      solution_(problem.space().zero()) {
  results_.ranks = size_of(communicator_);
}

template <int dim>
Results AdaptiveLoop<dim>::run(const std::function<void()>& before_refining) {
  before_refining_ = before_refining;
  discrete_.emplace(problem_); // the last check of the input, before anything is written
  if (!directory_)
    open_directory();
  return run_from([] {});
}

template <int dim>
Results AdaptiveLoop<dim>::resume() {
  const std::filesystem::path folder = output_path(parameters_);
  const std::string nothing = fmt::format("there is no checkpoint in '{}'", folder.string());
  on_first_rank(communicator_, [&] {
    if (std::error_code unknown; !is_directory(folder, unknown))
      throw InputError(fmt::format("cannot resume: {}, which is not a folder", nothing));
  });
  open_directory();
  std::optional<RunState> state = saved_->restore(console_);
  if (!state) {
    if (!directory_->is_claimed("parameters.prm"))
      throw InputError(fmt::format("cannot resume: {}, and no run has begun there", nothing));
    console_.warning(nothing + ", so the run begins again");
    return run();
  }

  results_.cycles = std::move(state->results.cycles);
  solution_ = std::move(state->solution);

  discrete_.emplace(problem_);
  console_.line(fmt::format("Resuming after cycle {} in '{}'", results_.cycles.size() - 1, folder.string()));
  // The saved cycle is judged anew, since the tolerance and the limits may have changed.
  return run_from([&] {
    announce();
    Seconds uncounted;
    Cycle again;
    adapt(estimate(again), uncounted);
    write_results();
    console_.cycle(results_);
  });
}

template <int dim>
void AdaptiveLoop<dim>::open_directory() {
  directory_.emplace(parameters_, communicator_);
  directory_->lock();
  saved_.emplace(problem_, *directory_);
}

template <int dim>
Results AdaptiveLoop<dim>::run_from(const std::function<void()>& first_step) {
  console_.line(fmt::format("{}; {} in the basis {}; {} rank{}", describe(discrete_->form().unknowns()),
                            problem_.scheme().name, problem_.space().family(), results_.ranks,
                            results_.ranks > 1 ? "s" : ""));
  fields_.emplace(parameters_, *directory_);
  saved_->expect_free();
  ReportFiles::expect_free(parameters_, *directory_);
  if (wants_matrix_files(parameters_))
    directory_->expect_free({"matrix.mtx", "rhs.mtx"});

  const StopSignals signals;
  directory_->claim({"parameters.prm", "results.csv", "results.json"});
  directory_->write("parameters.prm", parameters_.to_prm());
  write_results();
  report_.begin(*directory_, results_.cycles.size());
  try {
    with_collective_errors(communicator_, [&] {
      first_step();
      while (results_.status == Status::running)
        run_cycle();
    });
  } catch (const Interrupted& request) {
    record(Status::interrupted, request);
    throw;
  } catch (const Error& failure) {
    record(Status::failed, failure);
    throw;
  }
  discrete_.reset();
  report_.write();
  console_.summary(results_);
  stop_if_asked(); // too late for this run, but not for what the caller would do next
  return results_;
}

template <int dim>
void AdaptiveLoop<dim>::run_cycle() {
  stop_if_asked();
  if (!discrete_)
    discrete_.emplace(problem_);
  announce();
  // Once the solve is done, the cycle is worth finishing.
  Cycle cycle;
  console_.with_progress_hook([&] { stop_if_asked(); }, [&] { cycle = solve(); });
  Estimate errors = estimate(cycle);
  cycle.seconds.estimate = watch_.lap();
  results_.cycles.push_back(std::move(cycle));
  Seconds& seconds = results_.cycles.back().seconds;
  add_up(seconds);

  console_.progress("saving");
  saved_->save(results_, solution_);
  seconds.output = watch_.lap();

  adapt(std::move(errors), seconds);
  add_up(seconds);
  write_results();
  console_.cycle(results_);
}

template <int dim>
Estimate AdaptiveLoop<dim>::estimate(Cycle& cycle) {
  console_.progress("estimating the error");
  Estimate errors = measure(*discrete_, probes_, solution_, cycle, goal_ || strategy_.needs_references());
  if (goal_)
    estimate_goal(problem_, *discrete_, *goal_, solution_, console_, cycle, errors);
  problem_.mesh().note_errors(errors.indicators);
  return errors;
}

/// Ends the run, or makes the next mesh.
template <int dim>
void AdaptiveLoop<dim>::adapt(Estimate estimate, Seconds& seconds) {
  Proposal proposal;
  if (!stopping_.after_solving(results_, strategy_.adapts(), estimate.goal_bound)) {
    proposal = strategy_.propose(problem_.mesh(), problem_.scheme().method, solution_, estimate,
                                 error_history(results_));
    estimate.references = {};
    stopping_.before_refining(results_, proposal, strategy_.limits(Forest<dim>::deepest_level));
  }
  seconds.adapt += watch_.lap();

  // Whether 2:1 balance takes the next mesh past the limit shows only when this one is gone.
  write_fields(estimate.indicators,
               results_.status != Status::running || stopping_.exceeds_dofs(proposal.most_dofs));
  seconds.output += watch_.lap();

  if (results_.status == Status::running) {
    console_.progress("refining");
    before_refining_();
    discrete_.reset();
    solution_ = problem_.mesh().refine(proposal.refinements, solution_);
    stopping_.before_solving(results_, problem_.unknown_count());
    seconds.adapt += watch_.lap();
  }
}

template <int dim>
void AdaptiveLoop<dim>::stop_if_asked() const {
  const int signal = StopSignals::received(communicator_);
  if (signal == 0)
    return;
  std::string when = "after the run had ended";
  if (results_.status == Status::running)
    when = fmt::format("in cycle {}{}", results_.cycles.size(),
                       saved_->is_wanted() && !results_.cycles.empty()
                           ? "; `ashlar run` with --resume continues from there"
                           : "");
  throw Interrupted(fmt::format("stopped by {} {}", signal == SIGINT ? "SIGINT" : "SIGTERM", when), signal);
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
    report_.note_residuals(convergence->residuals);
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
  report_.add_cycle(results_.cycles.size() - 1, may_be_last, solution_, indicators);
  if (may_be_last && wants_matrix_files(parameters_))
    write_matrix_files(*directory_, discrete_->system().matrix(), discrete_->load());
}

template <int dim>
void AdaptiveLoop<dim>::write_results() const {
  directory_->write("results.csv", to_csv(results_));
  directory_->write("results.json", to_json(results_));
}

template <int dim>
void AdaptiveLoop<dim>::record(Status status, const Error& cause) {
  results_.status = status;
  results_.reason = cause.what();
  try {
    write_results();
    report_.write();
  } catch (const ComputationError& also) {
    // The first failure is the one to report, and may be this same write.
    if (std::string_view(also.what()) != cause.what())
      console_.warning(also.what());
  }
}

template class AdaptiveLoop<1>;
template class AdaptiveLoop<2>;
template class AdaptiveLoop<3>;

Results run(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) {
  return with_loop(parameters, log, communicator, [](auto&& loop) { return loop.run(); });
}

Results resume(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) {
  return with_loop(parameters, log, communicator, [](auto&& loop) { return loop.resume(); });
}

} // namespace ashlar
