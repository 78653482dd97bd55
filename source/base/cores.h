#pragma once

#include <ashlar/base/parameters.h>

#include <mpi.h>

namespace ashlar {

/// Finds how many cores this rank has to itself: those that it may run on, each shared with the other ranks
/// that may, within the container's quota. Until then it has one. Collective.
void share_out_cores(MPI_Comm all_ranks);

/// What `Parallel/Threads` asks for.
int thread_count(const Parameters& parameters);

} // namespace ashlar
