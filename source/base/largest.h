#pragma once

#include "base/collective.h"

namespace ashlar {

/// The text of the first rank with the largest value. Collective.
inline std::string text_of_largest(double value, std::string text, MPI_Comm communicator) {
  struct {
    double value;
    int rank;
  } largest{value, rank_in(communicator)};
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, communicator);
  broadcast(text, largest.rank, communicator);
  return text;
}

} // namespace ashlar
