#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ashlar {

/// One `set` line, checked against its parameter's declaration.
struct PrmAssignment {
  std::string key; ///< as declared
  std::string text;
  std::string place;            ///< such as `case.prm:12`
  std::filesystem::path folder; ///< of the file that holds the line
};

/// What a .prm file and those it includes set. A file may set a key anew after including one that set it;
/// any other repetition is a mistake. The first mistake throws InputError, with its file and line.
std::vector<PrmAssignment> read_prm(const std::filesystem::path& file);

} // namespace ashlar
