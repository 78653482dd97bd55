#pragma once

#include "base/parameter.h"

#include <memory>

/// The parameters that only an app with a weak form has.
namespace ashlar {

struct NewtonParameters {
  Parameter<double> tolerance{
      "Solver/Newton/Tolerance", "1e-12", range::real(0, 1, false),
      "The residual's reduction in each solve; reaching round-off first is no failure."};
  Parameter<long> most_steps{"Solver/Newton/Max steps", "50", range::integer(1, 10000),
                             "A solve that needs more fails the run. A linear form needs one."};
};

struct SteadyParameters {
  Parameter<std::string> guess{"Solver/Newton/Initial guess", "0",
                               range::text("exact, or a formula for each component"),
                               "Where the first cycle starts. The others start from the cycle before."};
};

struct TimeParameters {
  Parameter<double> end{"Time/End", "1", range::real(0, 1e300, false),
                        "The run goes from t = 0 to this time."};
  Parameter<double> step{"Time/Step", "0.01", range::real(0, 1e300, false),
                         "The length of a time step; the last may be shorter."};
  Parameter<long> order{
      "Time/Order", "2", range::integer(1, 3),
      "Of the L-stable, singly diagonally implicit Runge-Kutta method, which has as many stages."};
  Parameter<long> steps_per_cycle{
      "Time/Steps per cycle", "1", range::integer(1, 1000000000),
      "The steps on one mesh, after which it is adapted and the results are written."};
  Parameter<std::string> initial{"Time/Initial value", "auto",
                                 range::text("auto, or a formula for each component"),
                                 "The solution at t = 0. 'auto' is the exact solution, or 0 without one."};
};

/// One of these groups, which is declared for as long as anybody holds it.
template <typename Group>
std::shared_ptr<const Group> declared() {
  static std::weak_ptr<const Group> alive;
  std::shared_ptr<const Group> group = alive.lock();
  if (!group)
    alive = group = std::make_shared<Group>();
  return group;
}

} // namespace ashlar
