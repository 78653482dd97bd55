#pragma once

#include <mpi.h>

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace ashlar {

/// The settings of one run. Keys are written `Section/Key`; docs/parameters.md lists them. Whatever is not
/// set has its default. An unknown key or a value out of range throws InputError at once.
class Parameters {
public:
  /// Reads a .prm file on the first rank and shares it. Collective.
  static Parameters read(const std::filesystem::path& file, MPI_Comm communicator = MPI_COMM_WORLD);

  /// Sets one value. A relative path is relative to the working directory.
  Parameters& set(std::string_view key, std::string_view value);

  /// The value as text: as it was set, or the default.
  std::string get(std::string_view key) const;

  /// A .prm file of every parameter with its value and meaning. Paths in it are absolute.
  std::string to_prm() const;

private:
  friend class ParameterBase;

  struct Setting {
    std::string text;
    std::string place;            ///< such as `case.prm:12`; empty for `set`
    std::filesystem::path folder; ///< what a relative path is relative to
  };
  std::map<std::string, Setting, std::less<>> settings_;
};

} // namespace ashlar
