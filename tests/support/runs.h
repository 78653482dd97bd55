#pragma once

#include "support/files.h"

#include <ashlar/driver/commands.h>

#include <map>
#include <sstream>

namespace ashlar::test {

using Settings = std::map<std::string, std::string>;

/// The right side's values win.
inline Settings operator+(Settings base, const Settings& changes) {
  for (const auto& [key, value] : changes)
    base[key] = value;
  return base;
}

inline Parameters parameters_of(const Settings& settings, Parameters parameters = {}) {
  for (const auto& [key, value] : settings)
    parameters.set(key, value);
  return parameters;
}

/// Runs in a scratch folder, without fields. All ranks must call it, whichever communicator they give.
inline Results run_quietly(Parameters parameters, MPI_Comm communicator = MPI_COMM_WORLD) {
  const Scratch scratch;
  std::ostringstream log;
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  parameters.set("Output/Fields", "none");
  parameters.set("Output/Directory",
                 (scratch.path() / std::to_string(communicator == MPI_COMM_SELF ? rank : 0)).string());
  return run(parameters, log, communicator);
}

inline Results run_with(const Settings& settings, MPI_Comm communicator = MPI_COMM_WORLD) {
  return run_quietly(parameters_of(settings), communicator);
}

inline Cycle solve_with(const Settings& settings, MPI_Comm communicator = MPI_COMM_WORLD) {
  return run_with(settings, communicator).cycles.back();
}

inline const Settings tight{{"Solver/Tolerance", "1e-13"}};
inline const Settings continuous{{"Discretization/Method", "continuous"}};
inline const Settings direct{{"Solver/Method", "direct"}};

inline const Settings l_shape{
    {"Mesh/Shape", "l-shape"},
    {"Equation/Definitions", "r = sqrt(x^2 + y^2); t = atan2(-x - y, y - x) + 3*pi/4"},
    {"Equation/Exact solution", "r^(2/3) * sin(2*t/3)"}};

/// Stretched cells, hanging faces and a jump from degree 2 to 4.
inline const Settings hp_box{{"Mesh/Upper corner", "2, 1"},
                             {"Mesh/Refinements", "2"},
                             {"Mesh/Refine where", "x < 1 && y > 0.5"},
                             {"Discretization/Degree", "x + y < 1.3 ? 2 : 4"},
                             {"Equation/Exact solution", "x^3*y^2 + 2*x*y^3 - x^2"}};

inline const std::vector<std::string> all_methods{"sipg",           "ldg",           "br1",  "br2",
                                                  "brezzi",         "nipg",          "iipg", "baumann-oden",
                                                  "babuska-zlamal", "brezzi-penalty"};
inline const std::vector<std::string> all_bases{"c1-orthogonal",       "c1",       "c1-legendre",
                                                "integrated-legendre", "legendre", "lagrange"};

} // namespace ashlar::test
