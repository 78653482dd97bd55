#pragma once

#include <string>
#include <vector>

namespace ashlar::test {

struct Outcome {
  int status;
  std::string output;
  std::string errors;
};

/// Runs the `ashlar` program as a user would, under mpirun for several ranks. Not for Parallel suites.
Outcome call_ashlar(const std::vector<std::string>& arguments, int ranks = 1);

} // namespace ashlar::test
