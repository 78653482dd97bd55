#pragma once

#include "support/expect.h"
#include "support/runs.h"

#include <fmt/format.h>

/// For tests of what a user gets from the coarsest mesh: a right answer, or a status that says otherwise.
namespace ashlar::test {

inline const std::array<Settings, 2> both_methods{Settings{{"Discretization/Method", "sipg"}}, continuous};
inline const Settings line{{"Mesh/Dimension", "1"}};
inline const Settings wall{{"Boundary/Dirichlet", "left: 1; right: 0"}};

inline Settings hp(double tolerance, int most_dofs = 100000) {
  return {{"Adaptation/Strategy", "hp"},
          {"Adaptation/Tolerance", fmt::format("{}", tolerance)},
          {"Adaptation/Max DoFs", std::to_string(most_dofs)},
          {"Output/Report", "false"},
          {"Output/Checkpoint", "false"}};
}

/// `key` is the one that the quantity needs: Point, Weight or Boundary.
inline Settings aim(const std::string& quantity, const std::string& key, const std::string& value,
                    double tolerance) {
  return hp(1) + Settings{{"Adaptation/Tolerance", "none"},
                          {"Adaptation/Goal/Quantity", quantity},
                          {"Adaptation/Goal/" + key, value},
                          {"Adaptation/Goal/Tolerance", fmt::format("{}", tolerance)}};
}

/// The number that a run is asked for: `probe`, `goal`, or the flux through the boundary of that name.
inline double answer_of(const Cycle& cycle, const std::string& what) {
  if (what == "probe")
    return cycle.probes.at(0);
  if (what == "goal")
    return cycle.goal.value().value;
  return std::map(cycle.fluxes.begin(), cycle.fluxes.end()).at(what);
}

inline bool has_status_0(const Results& results) {
  return results.status == Status::converged || results.status == Status::finished;
}

inline testing::AssertionResult is_right(const Results& results, const std::string& what, double truth,
                                         double relative_error) {
  const double answer = answer_of(results.cycles.back(), what);
  if (has_status_0(results) && std::abs(answer - truth) <= relative_error * std::abs(truth))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << what << " is " << answer << " for " << truth << ". "
                                     << results.reason;
}

/// With DG and with continuous elements.
inline testing::AssertionResult gives(const Settings& settings, const std::string& what, double truth,
                                      double relative_error) {
  for (const Settings& method : both_methods)
    if (auto verdict = is_right(run_with(method + settings), what, truth, relative_error); !verdict)
      return verdict << " (" << method.begin()->second << ')';
  return testing::AssertionSuccess();
}

/// With both, the run ends with status 3, and its reason holds each of `words`.
inline testing::AssertionResult declines(const Settings& settings,
                                         std::initializer_list<std::string_view> words) {
  for (const Settings& method : both_methods) {
    const Results results = run_with(method + settings);
    if (results.status != Status::limit)
      return testing::AssertionFailure() << method.begin()->second << ": " << results.reason;
    if (auto verdict = mentions(results.reason, words); !verdict)
      return verdict << " (" << method.begin()->second << ')';
  }
  return testing::AssertionSuccess();
}

} // namespace ashlar::test
