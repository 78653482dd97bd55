#include "driver/adaptive_loop.h"

#include "driver/lone_failure.h"
#include "driver/stop_signals.h"
#include "output/matrix_market.h"
#include "output/result_files.h"

#include <ashlar/driver/commands.h>
#include <ashlar/driver/interrupted.h>

#include <fmt/format.h>

#include <csignal>

namespace ashlar {
namespace {

void add_up(Seconds& seconds) {
  seconds.total = seconds.setup + seconds.solve + seconds.estimate + seconds.adapt + seconds.output;
}

template <typename Start>
Results with_loop(const Parameters& parameters, std::ostream& log, MPI_Comm communicator,
                  const Start& start) {
  Console console(log, communicator);
  const Stopwatch watch(communicator);
  Results results;
  with_problem(
      parameters, communicator,
      [&](auto& problem) { results = start(AdaptiveLoop(problem, console, watch)); }, equation_kind());
  return results;
}

} // namespace

template <int dim>
AdaptiveLoop<dim>::AdaptiveLoop(Problem<dim>& problem, Console& console, Stopwatch watch)
    : problem_(problem), parameters_(problem.parameters()), communicator_(problem.space().communicator()),
      console_(console), watch_(watch), physics_(make_physics(problem, console)), report_(problem),
      solution_(physics_->field_count(), problem.space().zero()) {
  results_.ranks = size_of(communicator_);
}

template <int dim>
Results AdaptiveLoop<dim>::run(const std::function<void()>& before_refining) {
  physics_->before_refining = [this, before_refining] { watch_.leave_out(before_refining); };
  physics_->discretize(); // the last check of the input, before anything is written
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

  physics_->discretize();
  console_.line(fmt::format("Resuming after cycle {} in '{}'", results_.cycles.size() - 1, folder.string()));
  // The saved cycle is judged anew, since the tolerance and the limits may have changed.
  return run_from([&] {
    announce();
    Seconds uncounted;
    Cycle again = results_.cycles.back();
    Estimate errors = physics_->estimate(solution_, again);
    // An earlier release may have overlooked most of the error, and a confirmation may not have been due.
    if (Cycle& saved = results_.cycles.back(); again.relative_estimate > 1.5 * saved.relative_estimate)
      std::tie(saved.estimate, saved.relative_estimate) = std::pair(again.estimate, again.relative_estimate);
    adapt(std::move(errors), uncounted);
    write_results();
    console_.cycle(results_);
  });
}

template <int dim>
void AdaptiveLoop<dim>::open_directory() {
  directory_.emplace(parameters_, communicator_);
  directory_->lock();
  saved_.emplace(problem_, *physics_, *directory_);
}

template <int dim>
Results AdaptiveLoop<dim>::run_from(const std::function<void()>& first_step) {
  console_.line(fmt::format("{}; {} in the basis {}; {} rank{}", physics_->describe_mesh(),
                            physics_->method(), problem_.space().family(), results_.ranks,
                            results_.ranks > 1 ? "s" : ""));
  for (const std::string& line : physics_->coverage().lines)
    console_.line(line);
  for (const std::string& warning : physics_->coverage().warnings)
    console_.warning(warning);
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
  physics_->release();
  report_.write();
  console_.summary(results_);
  for (const std::string& warning : closing_warnings_)
    console_.warning(warning);
  stop_if_asked(); // too late for this run, but not for what the caller would do next
  return results_;
}

template <int dim>
void AdaptiveLoop<dim>::run_cycle() {
  stop_if_asked();
  physics_->discretize();
  announce();
  // Once the solve is done, the cycle is worth finishing.
  Cycle cycle;
  console_.with_progress_hook(
      [&] { stop_if_asked(); },
      [&] { report_.note_residuals(physics_->solve(results_, solution_, cycle, watch_)); });
  announce(); // a weak form's solver follows its Jacobian
  Estimate errors = physics_->estimate(solution_, cycle);
  if (const auto& observe = app_hooks<dim>().after_cycle)
    observe(problem_, physics_->components_of(solution_), cycle);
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

/// Ends the run, or makes the next mesh.
template <int dim>
void AdaptiveLoop<dim>::adapt(Estimate estimate, Seconds& seconds) {
  const Proposal proposal = physics_->propose(results_, solution_, estimate);
  estimate.references = {};
  seconds.adapt += watch_.lap();

  // Whether 2:1 balance takes the next mesh past the limit shows only when this one is gone.
  write_fields(estimate.indicators,
               results_.status != Status::running || physics_->stopping().exceeds_dofs(proposal.most_dofs));
  seconds.output += watch_.lap();

  if (results_.status == Status::running) {
    console_.progress("refining");
    physics_->refine(proposal, solution_, results_);
    seconds.adapt += watch_.lap();
  }
  if (results_.status == Status::limit && estimate.caveats.obstacle.empty() &&
      !estimate.caveats.diagnosis.empty())
    results_.reason += ' ' + estimate.caveats.diagnosis;
  closing_warnings_ = std::move(estimate.caveats.warnings);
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
                           ? "; the same command with --resume continues from there"
                           : "");
  throw Interrupted(fmt::format("stopped by {} {}", signal == SIGINT ? "SIGINT" : "SIGTERM", when), signal);
}

/// Says each thing once.
template <int dim>
void AdaptiveLoop<dim>::announce() {
  for (const std::string& warning : physics_->warnings())
    if (said_.insert(warning).second)
      console_.warning(warning);
  if (const std::string line = "Solver: " + physics_->solver(); said_.insert(line).second)
    console_.line(line);
}

template <int dim>
void AdaptiveLoop<dim>::write_fields(const std::vector<double>& indicators, bool may_be_last) {
  console_.progress("writing");
  fields_->offer(results_.cycles, may_be_last, problem_.space(), physics_->components_of(solution_),
                 indicators);
  report_.add_cycle(results_.cycles.size() - 1, may_be_last, solution_[0], indicators);
  if (may_be_last && wants_matrix_files(parameters_))
    physics_->write_matrix(*directory_, solution_);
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
