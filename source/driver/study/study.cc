#include "base/text_file.h"
#include "driver/physics.h"
#include "driver/stop_signals.h"
#include "driver/study/rates.h"
#include "driver/study/runner.h"
#include "driver/study/tables.h"
#include "forms/problem.h"
#include "output/console.h"
#include "output/result_files.h"
#include "report/report_files.h"

#include <ashlar/driver/interrupted.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

constexpr const char* runs_folder = "runs";

/// Reads the coarse mesh and the formulas, and returns the dimension. It does not refine, as the run may need
/// more ranks than are here.
int checked_dimension(const Parameters& parameters, MPI_Comm communicator) {
  MeshDescription mesh = describe_mesh(parameters, communicator);
  const int dimension = mesh.dimension;
  kernels::with_constant<1, 3>(dimension, [&](auto dim) {
    const Scope scope = make_scope(dim, parameters);
    const Domain<dim> domain(std::move(mesh), parameters);
    if (equation_kind() == EquationKind::built_in)
      const Equation<dim> equation(parameters, scope, domain);
  });
  return dimension;
}

/// A mistake that all runs share is refused before anything is written.
void refuse_if_hopeless(const StudyPlan& plan, MPI_Comm communicator) {
  std::optional<std::string> first;
  for (std::size_t run = 0; run < plan.size(); ++run)
    try {
      checked_dimension(plan.parameters(run), communicator);
      return;
    } catch (const InputError& error) {
      first = first.value_or(error.what());
    }
  throw InputError(*first);
}

/// Adds to a run's entry what its results.json says.
void summarize(Json results, Json& entry) {
  entry["status"] = results["status"].is_string() ? results["status"] : Json("failed");
  if (results["reason"].is_string())
    entry["reason"] = results["reason"];
  Json& cycles = results["cycles"];
  if (!cycles.is_array() || cycles.empty())
    return;
  double seconds = 0;
  std::uint64_t dofs = 0;
  Json history;
  for (Json& cycle : cycles) {
    seconds += cycle.at("seconds").at("total").get<double>() - cycle["seconds"].at("output").get<double>();
    dofs += cycle.at("dofs").get<std::uint64_t>();
    history["dofs"].push_back(cycle["dofs"]);
    history["relative_estimate"].push_back(cycle["relative_estimate"]);
    if (cycle.contains(Json::json_pointer("/errors/h1_relative")))
      history["h1_relative"].push_back(cycle["errors"]["h1_relative"]);
  }
  entry.update(
      {{"cycles", cycles.size()}, {"dofs_solved", dofs}, {"seconds", seconds}, {"last", cycles.back()}});
  if (cycles.size() > 1)
    entry["history"] = std::move(history);
}

class Study {
public:
  Study(const Parameters& parameters, const StudyRequest& request, std::ostream& log, MPI_Comm communicator)
      : parameters_(parameters), request_(request), communicator_(communicator), console_(log, communicator),
        plan_(parameters, request),
        runner_(plan_, request, output_path(parameters) / runs_folder, communicator),
        cores_(request.cores.value_or(available_cores())) {
    if (cores_ < 1)
      throw InputError(fmt::format("--cores: {} is not at least 1", cores_));
    refuse_if_hopeless(plan_, communicator);
    for (std::size_t run = 0; run < plan_.size(); ++run) {
      Json settings = Json::object();
      for (const auto& [key, value] : plan_.settings(run))
        settings[key] = as_utf8(value);
      runs_.push_back({{"settings", settings},
                       {"ranks", plan_.ranks(run).value_or(size_of(communicator))},
                       {"status", "pending"},
                       {"folder", fmt::format("{}/{}", runs_folder, plan_.folder_name(run))}});
    }
  }

  Status run() {
    open_directory();
    const StopSignals signals;
    try {
      for (const auto& [run, earlier] : schedule())
        carry_out(run, earlier);
    } catch (const Interrupted& request) {
      write("interrupted");
      throw Interrupted("the study was stopped; the same command with --resume continues it",
                        request.signal());
    }
    return conclude();
  }

private:
  using Earlier = StudyRunner::Earlier;

  void open_directory() {
    directory_.emplace(parameters_, communicator_);
    directory_->lock();
    ReportFiles::expect_free(parameters_, *directory_);
    if (request_.resume && directory_->is_claimed("study.json"))
      directory_->continue_run_of("study.json");
    else if (request_.resume)
      console_.warning(
          fmt::format("there is no study in '{}' to resume, so it begins", directory_->path().string()));
    directory_->claim({"study.json", "study.csv", "study.tex"});
    directory_->claim_folder(runs_folder);
    report_.emplace(parameters_, *directory_, "study");
    report_->write_data({});
  }

  /// What is done comes first. A run that was cut short comes last, since it may be what killed the study.
  std::vector<std::pair<std::size_t, Earlier>> schedule() const {
    std::vector<std::pair<std::size_t, Earlier>> order;
    order.reserve(plan_.size());
    for (std::size_t run = 0; run < plan_.size(); ++run)
      order.emplace_back(run, request_.resume ? runner_.earlier(run) : Earlier::nothing);
    std::ranges::stable_sort(order, {}, [](const auto& item) {
      return std::pair(item.second != Earlier::all, item.second != Earlier::nothing);
    });
    return order;
  }

  void carry_out(std::size_t run, Earlier earlier) {
    if (earlier != Earlier::all && mpi::logical_or(MPI_Wtime() >= next_save_, communicator_)) {
      const double start = MPI_Wtime();
      write_tables("running");
      next_save_ = MPI_Wtime() + 10 * (MPI_Wtime() - start);
    }
    const std::string count = std::to_string(plan_.size());
    console_.line(fmt::format("[{:>{}}/{}] {}{}", ++begun_, count.size(), count, plan_.title(run),
                              earlier == Earlier::all    ? " (kept)"
                              : earlier == Earlier::part ? " (resumed)"
                                                         : ""));
    RunOutcome outcome = runner_.complete(run, earlier);
    if (const int signal = StopSignals::received(communicator_); signal != 0)
      throw Interrupted("", signal); // which may be why the run failed
    refused_ += outcome.is_refused ? 1 : 0;
    on_first_rank(communicator_, [&] { summarize(std::move(outcome.results), runs_[run]); });
    if (runs_[run]["status"] == "failed")
      console_.line(fmt::format("{:{}}failed", "", 2 * count.size() + 4));

    const std::optional<std::size_t> width = width_variation(plan_);
    if (width && plan_.varied()[*width].key != "Mesh/Refinements" &&
        mpi::logical_or(runs_[run].contains("last"), communicator_))
      runs_[run]["dimension"] = checked_dimension(plan_.parameters(run), communicator_);
  }

  Json to_json(std::string_view status) const {
    Json study{
        {"format_version", 1}, {"status", status}, {"varied", Json::array()}, {"shown", Json::array()}};
    for (const auto* variations : {&plan_.varied(), &plan_.weak()})
      for (const Variation& variation : *variations) {
        Json entry{{"key", variation.key}, {"name", plan_.short_name(variation.key)}};
        for (const std::string& value : variation.values)
          entry["values"].push_back(as_utf8(value));
        if (variations == &plan_.weak())
          entry["with_ranks"] = true;
        study["varied"].push_back(std::move(entry));
      }
    for (const std::string& field : request_.show)
      study["shown"].push_back(strings::printable(as_utf8(strings::trimmed(field))));
    if (!plan_.ranks().empty())
      study.update({{"scaling", plan_.weak().empty() ? "strong" : "weak"}, {"cores", cores_}});
    Json& runs = study["runs"] = runs_;
    add_rates(plan_, runs);
    add_scaling(plan_, cores_, runs);
    return study;
  }

  Json write_tables(std::string_view status) const {
    Json study = to_json(status);
    directory_->write("study.csv", study_to_csv(study));
    directory_->write("study.tex", study_to_latex(study));
    directory_->write("study.json", study.dump(2) + '\n');
    return study;
  }

  Json write(std::string_view status) const {
    Json study = write_tables(status);
    report_->write({});
    return study;
  }

  bool any_ended_as(std::string_view status) const {
    return mpi::logical_or(
        std::ranges::any_of(runs_, [&](const Json& run) { return run["status"] == status; }), communicator_);
  }

  /// Runs that failed alike are named together.
  void warn_of_failures() {
    std::vector<std::pair<std::string, std::vector<std::size_t>>> causes;
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      if (runs_[run]["status"] != "failed")
        continue;
      const std::string reason = runs_[run].value("reason", "");
      auto cause = std::ranges::find(causes, reason, [](const auto& known) { return known.first; });
      if (cause == causes.end())
        cause = causes.insert(cause, {reason, {}});
      cause->second.push_back(run);
    }
    for (const auto& [reason, runs] : causes)
      console_.warning(fmt::format("{}{} failed: {}", plan_.title(runs[0]),
                                   runs.size() > 1 ? fmt::format(", and {} more,", runs.size() - 1) : "",
                                   reason));
  }

  Status conclude() {
    const Status status = any_ended_as("failed")  ? Status::failed
                          : any_ended_as("limit") ? Status::limit
                                                  : Status::finished;
    const Json study = write(name_of(status));
    if (refused_ == plan_.size())
      on_first_rank(communicator_, [&] { throw InputError(runs_[0].value("reason", "")); });

    console_.line('\n' + study_to_text(study));
    console_.line(fmt::format("\nThe study is in '{}'.", directory_->path().string()));
    for (const std::string field : study["shown"])
      if (std::ranges::none_of(runs_, [&](const Json& run) { return run.contains(pointer_to_field(field)); }))
        console_.warning(fmt::format("--show: no run has a field {}; the columns of results.csv name them",
                                     strings::excerpt(field)));
    warn_of_failures();
    return status;
  }

  const Parameters& parameters_;
  const StudyRequest& request_;
  MPI_Comm communicator_;
  Console console_;
  StudyPlan plan_;
  StudyRunner runner_;
  int cores_;
  std::optional<OutputDirectory> directory_;
  std::optional<ReportFiles> report_;
  Json runs_; ///< only the first rank knows their results
  std::size_t begun_ = 0;
  std::size_t refused_ = 0;
  double next_save_ = 0; ///< by MPI_Wtime; a study of many short runs does not save after each
};

} // namespace

Status study(const Parameters& parameters, const StudyRequest& request, std::ostream& log,
             MPI_Comm communicator) {
  return Study(parameters, request, log, communicator).run();
}

} // namespace ashlar
