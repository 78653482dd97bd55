#pragma once

#include <mpi.h>

#include <cstdint>
#include <span>
#include <vector>

namespace ashlar {

/// Cuts a line of positive weights, of which each rank holds a stretch, into runs, and returns each item's
/// run. No run is empty, and the heaviest is as light as any cuts can make it. There must be an item for each
/// run, or none at all. Collective.
std::vector<int> balanced_runs(std::span<const std::int64_t> weights, int runs, MPI_Comm communicator);

} // namespace ashlar
