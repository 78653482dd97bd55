#include "driver/study/runner.h"

#include "base/catalog.h"
#include "base/collective.h"
#include "base/text_file.h"
#include "driver/lone_failure.h"
#include "output/directory.h"
#include "report/json_file.h"

#include <ashlar/driver/interrupted.h>

#include <fmt/format.h>

#include <cstring>
#include <fstream>

namespace ashlar {
namespace {

/// The earliest of all times if there is no such file.
std::filesystem::file_time_type written_at(const std::filesystem::path& file) {
  std::error_code missing;
  return last_write_time(file, missing);
}

/// Ashlar's own message if the run got to give one, or else the start of what the launcher said.
std::string reason_in_log(const std::filesystem::path& log, int status) {
  constexpr std::string_view mark = "ashlar: error";
  std::ifstream file(log);
  std::string first_words;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(mark)) {
      std::string reason(strings::trimmed(line.substr(line.find(':', mark.size()) + 1)));
      while (std::getline(file, line) && line.starts_with("  "))
        reason += '\n' + line;
      return reason;
    }
    if (first_words.empty() && line.find_first_not_of("- ") != std::string::npos)
      first_words = strings::excerpt(line);
  }
  return fmt::format("the launcher ended with {}; see '{}'{}",
                     status < 0 ? fmt::format("signal {} ({})", -status, strsignal(-status))
                                : fmt::format("status {}", status),
                     log.string(), first_words.empty() ? "" : ", which begins " + first_words);
}

} // namespace

StudyRunner::StudyRunner(const StudyPlan& plan, const StudyRequest& request, std::filesystem::path folder,
                         MPI_Comm communicator)
    : plan_(&plan), folder_(std::move(folder)), program_(request.program), communicator_(communicator) {
  if (plan.ranks().empty())
    return;
  if (size_of(communicator) > 1)
    throw InputError("--ranks: the study launches the MPI runs itself, so start it without mpirun");
  launcher_.emplace(request.launcher);
}

Parameters StudyRunner::parameters_of(std::size_t run) const {
  return plan_->parameters(run).set("Output/Directory", fmt::format("\"{}\"", folder_of(run).string()));
}

StudyRunner::Earlier StudyRunner::earlier(std::size_t run) const {
  int found = 0;
  on_first_rank(communicator_, [&] { found = static_cast<int>(inspect(run)); });
  MPI_Bcast(&found, 1, MPI_INT, 0, communicator_);
  return static_cast<Earlier>(found);
}

StudyRunner::Earlier StudyRunner::inspect(std::size_t run) const {
  const std::filesystem::path saved_file = folder_of(run) / "parameters.prm";
  const Parameters wanted = parameters_of(run);
  try {
    const Parameters saved = Parameters::read(saved_file, MPI_COMM_SELF);
    for (const ParameterBase* parameter : catalog::all())
      if (parameter->key() != "Output/Directory" && parameter->text(saved) != parameter->text(wanted))
        return Earlier::nothing;
    if (written_at(catalog::find("Mesh/File").text(wanted)) > written_at(saved_file))
      return Earlier::nothing;

    Json results = read_json_file(folder_of(run) / "results.json");
    if (results["ranks"] != plan_->ranks(run).value_or(size_of(communicator_)))
      return Earlier::nothing;
    const Json status = results["status"];
    if (status == "converged" || status == "finished" || status == "limit")
      return Earlier::all;
    return status == "failed" || results["cycles"].empty() ? Earlier::failure : Earlier::part;
  } catch (const InputError&) {
    return Earlier::nothing;
  }
}

RunOutcome StudyRunner::complete(std::size_t run, Earlier earlier) const {
  const std::filesystem::path file = folder_of(run) / "results.json";
  const std::filesystem::file_time_type before = written_at(file);
  const bool resumes = earlier == Earlier::part;
  RunOutcome outcome;
  std::optional<std::string> failure;
  try {
    if (earlier != Earlier::all) {
      on_first_rank(communicator_, [&] { create_directories(folder_of(run)); });
      launcher_ ? launch(run, resumes) : run_here(run, resumes);
    }
  } catch (const Interrupted&) {
    throw;
  } catch (const InputError& error) {
    if (resumes) // its checkpoint is of no use
      return complete(run, Earlier::failure);
    failure = error.what();
    outcome.is_refused = true;
  } catch (const Error& error) {
    failure = error.what();
  }

  on_first_rank(communicator_, [&] {
    try {
      if (!failure || written_at(file) != before)
        outcome.results = read_json_file(file);
    } catch (const InputError& error) {
      failure = failure.value_or(error.what());
    }
    if (failure) {
      outcome.results["status"] = "failed";
      outcome.results["reason"] = as_utf8(*failure);
    }
  });
  return outcome;
}

void StudyRunner::run_here(std::size_t run, bool resumes) const {
  std::ofstream log;
  if (rank_in(communicator_) == 0)
    log.open(folder_of(run) / "log.txt");
  with_collective_errors(communicator_,
                         [&] { (resumes ? resume : ashlar::run)(parameters_of(run), log, communicator_); });
}

void StudyRunner::launch(std::size_t run, bool resumes) const {
  const std::filesystem::path input = folder_of(run) / "input.prm";
  const std::filesystem::path log = folder_of(run) / "log.txt";
  write_atomically(input, parameters_of(run).to_prm());
  std::vector<std::string> arguments{program_, "run", input};
  if (resumes)
    arguments.emplace_back("--resume");

  constexpr int bad_input = 2;
  constexpr int limit_reached = 3;
  const int status = launcher_->run(*plan_->ranks(run), arguments, log);
  if (status == bad_input)
    throw InputError(reason_in_log(log, status));
  if (status != 0 && status != limit_reached)
    throw ComputationError(reason_in_log(log, status));
}

} // namespace ashlar
