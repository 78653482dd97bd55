#pragma once

#include "mesh/description.h"

#include <ashlar/base/parameters.h>

#include <optional>

namespace ashlar {

/// All that must stay the same when a run is resumed.
class ProblemIdentity {
public:
  /// Collective.
  ProblemIdentity(const Parameters& parameters, const MeshDescription& mesh, MPI_Comm communicator);

  std::string to_json() const;

  /// Throws InputError with the bare cause, which names each difference from the problem of `json`.
  void expect_same_as(std::string_view json) const;

private:
  struct Setting {
    std::string text;
    bool is_default = true;
  };

  std::map<std::string, Setting> settings_;
  /// The size and checksum of `Mesh/File`; empty for a shape.
  std::string mesh_file_;
  /// Changes if the coarse cells are numbered or turned otherwise, since saved cells are named by them.
  double layout_ = 0;
  double layout_round_off_ = 0;
};

} // namespace ashlar
