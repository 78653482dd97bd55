#pragma once

#include "base/stopwatch.h"
#include "forms/problem.h"

#include <ashlar/driver/environment.h>

#include <fmt/format.h>

namespace ashlar::benchmark {

using Settings = std::vector<std::pair<std::string, std::string>>;

/// Later settings win.
inline Settings operator+(Settings first, const Settings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline Parameters parameters_of(const Settings& settings, Parameters parameters = {}) {
  for (const auto& [key, value] : settings)
    parameters.set(key, value);
  return parameters;
}

inline Parameters writing_to_scratch(const Settings& settings, const Parameters& base = {}) {
  return parameters_of(
      settings + Settings{{"Output/Fields", "none"},
                          {"Output/Directory", std::filesystem::temp_directory_path() / "ashlar-benchmark"}},
      base);
}

template <typename... Arguments>
void print_once(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  if (rank_in(MPI_COMM_WORLD) == 0)
    fmt::print(format, std::forward<Arguments>(arguments)...);
  std::fflush(stdout);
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
