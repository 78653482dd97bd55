#pragma once

#include "base/parameter.h"

#include <mpi.h>

#include <cstdint>
#include <optional>

namespace ashlar {

/// How large a mesh the ranks' memory can hold. It counts what any solver needs, so it refuses only what
/// plainly cannot be solved. All ranks come to the same verdict.
class Capacity {
public:
  /// Collective.
  explicit Capacity(MPI_Comm communicator);
  Capacity(int ranks, double bytes_per_rank) : ranks_(ranks), bytes_per_rank_(bytes_per_rank) {}

  /// Why `cells` do not fit, grown from `coarse_cells`, of which every rank keeps a copy; nothing if they do.
  std::optional<std::string> objection(int dimension, double coarse_cells, double cells,
                                       double unknowns = 0) const;
  /// Refuses `culprit` if there is an objection.
  void require(int dimension, double coarse_cells, double cells, const ParameterBase& culprit,
               const Parameters& parameters) const;

  double bytes_per_rank() const { return bytes_per_rank_; }
  /// In bytes, also once decompressed. A mesh takes several times the room of its file.
  std::uintmax_t largest_file() const { return static_cast<std::uintmax_t>(bytes_per_rank_ / 4); }

private:
  int ranks_;
  double bytes_per_rank_;
};

} // namespace ashlar
