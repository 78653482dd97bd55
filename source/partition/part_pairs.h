#pragma once

#include <mpi.h>

#include <cstdint>
#include <vector>

namespace ashlar {

/// An entry of a sparse table with a row for each part.
struct PartPair {
  int part = 0;
  int other = 0;
  std::int64_t amount = 0;
};

/// Adds up all ranks' entries. Each row ends on one rank, in order and with each column once. Collective.
std::vector<PartPair> sum_by_pair(std::vector<PartPair> pairs, int parts, MPI_Comm communicator);

} // namespace ashlar
