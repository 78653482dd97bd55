#include "app/command_line.h"

#include "base/collective.h"

#include <ashlar/base/errors.h>
#include <ashlar/base/version.h>
#include <ashlar/driver/commands.h>
#include <ashlar/driver/interrupted.h>

#include <CLI/CLI.hpp>

#include <iostream>
#include <string>
#include <vector>

namespace ashlar {
namespace {

enum ExitStatus { done = 0, failed = 1, bad_input = 2, limit_reached = 3, stopped_by_signal = 128 };

/// For what all ranks know alike.
void print_once(std::ostream& stream, const std::string& text) {
  if (rank_in(MPI_COMM_WORLD) == 0)
    stream << text << std::flush;
}

/// How a command ends, and what it then says on standard error.
struct Ending {
  int status = done;
  std::string message{};
};

Ending print_text(const std::string& text) {
  print_once(std::cout, text);
  return std::cout ? Ending() : Ending{failed, "cannot write to standard output"};
}

/// The arguments of the commands that take a .prm file.
class ProblemArguments {
public:
  explicit ProblemArguments(const Program& program) : program_(program) {}

  CLI::App* add_command(CLI::App& app, const std::string& name, const std::string& description) {
    CLI::App* command = app.add_subcommand(name, description);
    command->add_option("FILE.prm", file_, "The parameter file")
        ->required(program_.needs_file)
        ->type_name("");
    command->add_option("-o,--output", output_, "The folder for the results, in place of Output/Directory")
        ->type_name("DIR");
    command->add_option("-s,--set", settings_, "Overrides a value of the file; may be repeated")
        ->type_name("'Section/Key=value'")
        ->allow_extra_args(false);
    return command;
  }

  Parameters parameters() const {
    if (file_.empty() && program_.needs_file)
      throw InputError("FILE.prm: the name is empty");
    Parameters parameters = program_.read(file_);
    for (const std::string& setting : settings_)
      apply(setting, parameters);
    if (!output_.empty())
      parameters.set("Output/Directory", output_);
    return parameters;
  }

private:
  static void apply(const std::string& setting, Parameters& parameters) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos)
      throw InputError("--set: '" + setting + "' is not of the form 'Section/Key=value'");
    try {
      parameters.set(setting.substr(0, equals), setting.substr(equals + 1));
    } catch (const InputError& error) {
      throw InputError(std::string("--set: ") + error.what());
    }
  }

  const Program& program_;
  std::string file_;
  std::string output_;
  std::vector<std::string> settings_;
};

Ending conclude(const Results& results) {
  if (results.status == Status::limit)
    return {limit_reached, results.reason};
  if (results.status == Status::failed)
    return {failed, results.reason};
  return {};
}

Ending conclude_study(Status status) {
  if (status == Status::limit)
    return {limit_reached, "a limit ended a run of the study before its tolerance"};
  return status == Status::failed ? Ending{failed, "not every run of the study succeeded"} : Ending();
}

void add_study_options(CLI::App& study, StudyRequest& request) {
  const auto add_repeated = [&](const std::string& name, auto& list, const std::string& description) {
    return study.add_option(name, list, description)
        ->type_name("'Section/Key=a,b,c'")
        ->allow_extra_args(false);
  };
  add_repeated("--vary", request.vary, "Values to run, with ranges such as 1..8; may be repeated");
  CLI::Option* ranks =
      study.add_option("--ranks", request.ranks, "Launch each run on these numbers of ranks");
  ranks->type_name("1,2,4");
  add_repeated("--weak", request.weak, "A value for each number of ranks, for weak scaling")->needs(ranks);
  study
      .add_option("--launcher", request.launcher, "What starts a run; '" + request.launcher + "' by default")
      ->type_name("COMMAND")
      ->needs(ranks);
  study.add_option("--cores", request.cores, "The cores that the launcher has; this machine's by default")
      ->type_name("N")
      ->needs(ranks);
  add_repeated("--show", request.show, "Further columns of results.csv for the tables and plots")
      ->type_name("a,b")
      ->delimiter(',');
  study.add_flag("--resume", request.resume, "Keep the runs in the output folder that are done");
  std::error_code unknown;
  request.program = std::filesystem::read_symlink("/proc/self/exe", unknown);
}

Ending execute(const Program& program, int argc, char** argv) {
  CLI::App app(program.description, program.name);
  app.set_version_flag("--version", "ashlar " + std::string(version()), "Print the version and exit");
  app.require_subcommand(0, 1);
  app.footer("Every command also runs under mpirun.\n"
             "Exit status: 0 done, 1 the computation or a write failed, 2 bad input,\n"
             "3 a limit ended the run before its tolerance, 130 or 143 a signal did.");

  ProblemArguments problem(program);
  CLI::App* run = problem.add_command(app, "run", "Solve, adapt, and write the results");
  bool resumes = false;
  run->add_flag("--resume", resumes, "Go on from the checkpoint in the output folder");
  const CLI::App* check = problem.add_command(app, "check", "Validate the input without solving");
  CLI::App* mesh = app.add_subcommand("mesh", "Describe a mesh file as Ashlar understands it");
  std::string mesh_file;
  mesh->add_option("FILE", mesh_file, "A mesh of Gmsh, Abaqus, AVS UCD or VTK")->required()->type_name("");
  bool as_json = false;
  mesh->add_flag("--json", as_json, "Print JSON");
  const CLI::App* bench = problem.add_command(app, "bench", "Time the operator on the initial mesh");
  CLI::App* partition =
      problem.add_command(app, "partition", "Compare partitioners on the hp meshes of a run");
  PartitionRequest request;
  const auto add_list = [&](const std::string& name, auto& list, const std::string& description) {
    return partition->add_option(name, list, description)->delimiter(',')->allow_extra_args(false);
  };
  add_list("--parts", request.parts, "The numbers of parts")->type_name("4,16")->required();
  add_list("--methods", request.methods,
           "Values of Partition/Method, such as metis,rlbbo+refine; all by default")
      ->type_name("a,b");
  add_list("--loads", request.loads, "Values of Partition/Load; the file's by default")->type_name("a,b");
  add_list("--imbalances", request.imbalances, "Further values of Partition/Imbalance, for the trade-off")
      ->type_name("1.01,1.1");
  partition->add_flag("--measure", request.measure,
                      "Also time each part's kernels, and a solve on these ranks");
  partition->add_flag("--substructuring", request.substructuring, "Also solve with the parts as subdomains");
  CLI::App* study = problem.add_command(app, "study", "Run every combination of some values, and compare");
  StudyRequest study_request;
  add_study_options(*study, study_request);
  CLI::App* rewrite = app.add_subcommand("report", "Write report.html again from the files in a folder");
  std::string folder;
  rewrite->add_option("DIR", folder, "The output folder of run, partition or study")
      ->required()
      ->type_name("");
  CLI::App* manual = app.add_subcommand("parameters", "Print every parameter, as a .prm file");
  const CLI::Option* markdown = manual->add_flag("--markdown")->description("Print them as tables instead");

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& version) {
    return print_text(std::string(version.what()) + '\n');
  } catch (const CLI::CallForHelp&) {
    return print_text(app.help());
  } catch (const CLI::ParseError& mistake) {
    return {bad_input, std::string(mistake.what()) + "\n\n" + app.help()};
  }

  if (run->parsed())
    return conclude((resumes ? resume : ashlar::run)(problem.parameters(), std::cout, MPI_COMM_WORLD));
  if (study->parsed())
    return conclude_study(ashlar::study(problem.parameters(), study_request, std::cout));
  if (manual->parsed())
    return print_text(markdown->empty() ? program.read({}).to_prm() : parameter_reference());
  if (check->parsed())
    ashlar::check(problem.parameters(), std::cout);
  else if (mesh->parsed())
    show_mesh(mesh_file, as_json ? Layout::json : Layout::text, std::cout);
  else if (partition->parsed())
    ashlar::partition(problem.parameters(), request, std::cout);
  else if (rewrite->parsed())
    report(folder, std::cout);
  else if (bench->parsed())
    ashlar::bench(problem.parameters(), std::cout);
  else
    return {bad_input, "a command is required\n\n" + app.help()};
  return {};
}

} // namespace

int run_command_line(const Program& program, int argc, char** argv) {
  Ending ending;
  try {
    ending = execute(program, argc, argv);
  } catch (const InputError& error) {
    ending = {bad_input, error.what()};
  } catch (const Interrupted& request) {
    ending = {stopped_by_signal + request.signal(), request.what()};
  } catch (const Error& error) { // any other may be one rank's alone, and is left to the Environment
    ending = {failed, error.what()};
  }
  const bool is_error = ending.status == failed || ending.status == bad_input;
  if (ending.status != done)
    print_once(std::cerr, program.name + (is_error ? ": error: " : ": ") + ending.message + '\n');
  return ending.status;
}

} // namespace ashlar
