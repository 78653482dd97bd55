#pragma once

#include "base/stopwatch.h"
#include "forms/problem.h"

#include <ashlar/driver/environment.h>

#include <fmt/format.h>
#include <malloc.h>

#include <fstream>

namespace ashlar::benchmark {

using Settings = std::vector<std::pair<std::string, std::string>>;

/// Later settings win.
inline Settings operator+(Settings first, const Settings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// With one thread, unless the settings say otherwise.
inline Parameters parameters_of(const Settings& settings, Parameters parameters = {}) {
  parameters.set("Parallel/Threads", "1").set("Output/Earlier results", "delete");
  for (const auto& [key, value] : settings)
    parameters.set(key, value);
  return parameters;
}

inline std::string scratch_folder() {
  return std::filesystem::temp_directory_path() / "ashlar-benchmark";
}

/// Nothing but the results.
inline Parameters writing_to_scratch(const Settings& settings, const Parameters& base = {}) {
  return parameters_of(settings + Settings{{"Output/Fields", "none"},
                                           {"Output/Checkpoint", "false"},
                                           {"Output/Report", "false"},
                                           {"Output/Directory", scratch_folder()}},
                       base);
}

template <typename... Arguments>
void print_once(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  if (rank_in(MPI_COMM_WORLD) == 0)
    fmt::print(format, std::forward<Arguments>(arguments)...);
  std::fflush(stdout);
}

/// Of all ranks together.
inline double peak_bytes(MPI_Comm communicator = MPI_COMM_WORLD) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmHWM:")
      status >> kilobytes;
  return mpi::sum(1024 * kilobytes, communicator);
}

/// Returns the memory in use now, from which the peak starts again.
inline double forget_peak(MPI_Comm communicator = MPI_COMM_WORLD) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5 << std::flush;
  return peak_bytes(communicator);
}

/// The whole of a program that prints one of several tables.
inline int print_chosen_table(int argc, char** argv, const std::map<std::string, void (*)()>& tables) {
  const Environment environment(argc, argv);
  if (argc == 2 && tables.contains(argv[1])) {
    tables.at(argv[1])();
    return 0;
  }
  print_once("usage: {} TABLE, which is one of:", argv[0]);
  for (const auto& [name, print] : tables)
    print_once(" {}", name);
  print_once("\n");
  return 2;
}

template <int dim>
struct Case {
  explicit Case(const Settings& settings, MPI_Comm communicator = MPI_COMM_WORLD)
      : parameters(parameters_of(Settings{{"Mesh/Dimension", std::to_string(dim)}} + settings)),
        problem(describe_mesh(parameters, communicator), parameters, communicator),
        form(problem.equation(), problem.space(), problem.scheme()) {}

  const Space<dim>& space() const { return problem.space(); }

  /// Of one application.
  template <typename Operator>
  double seconds_of(const Operator& map, double budget = 1) const {
    Vector source = space().zero();
    Vector result = space().zero();
    source = 1;
    return best_seconds(
        space().communicator(), [&] { map.apply(source.begin(), result.begin()); }, budget);
  }

  Parameters parameters;
  Problem<dim> problem;
  Form<dim> form;
};

} // namespace ashlar::benchmark
