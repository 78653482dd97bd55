#pragma once

#include "base/parameter.h"

#include <mpi.h>

namespace ashlar {

/// How large a mesh the ranks' memory can hold. It judges by the mesh alone, so it refuses only what plainly
/// cannot be solved. All ranks come to the same verdict.
class Capacity {
public:
  /// Collective.
  explicit Capacity(MPI_Comm communicator);

  /// Refuses `culprit` unless `cells` fit, grown from `coarse_cells`, of which every rank keeps a copy.
  void require(int dimension, double coarse_cells, double cells, const ParameterBase& culprit,
               const Parameters& parameters) const;

  double bytes_per_rank() const { return bytes_per_rank_; }

private:
  int ranks_;
  double bytes_per_rank_;
};

} // namespace ashlar
