#pragma once

#include <ashlar/base/parameters.h>

#include <functional>
#include <span>
#include <vector>

namespace ashlar {

/// The work that a cell stands for; a plug-in. Only ratios matter.
struct Load {
  std::function<double(int dim, int degree)> of_cell;
};

/// What `Partition/Load` asks for.
const Load& chosen_load(const Parameters& parameters);

/// Cuts a sequence, of which each rank holds a stretch, into runs of equal load. Returns each item's run; the
/// cuts do not depend on the number of ranks. Collective.
std::vector<int> cut_into_runs(std::span<const double> loads, int runs, MPI_Comm communicator);

} // namespace ashlar
