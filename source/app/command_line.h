#pragma once

#include <ashlar/base/parameters.h>

#include <functional>

namespace ashlar {

/// What the command line needs to know of `ashlar`, or of an app.
struct Program {
  std::string name;
  std::string description;
  /// Its own values, and over them those of a file unless the path is empty.
  std::function<Parameters(const std::filesystem::path&)> read;
  bool needs_file = true;
};

/// Does what the arguments say on all ranks, prints any failure once, and returns the exit status.
int run_command_line(const Program& program, int argc, char** argv);

} // namespace ashlar
