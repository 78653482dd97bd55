#pragma once

#include "partition/cost_model.h"

#include <ashlar/base/parameters.h>

namespace ashlar {

/// Times the kernels of each degree on four small meshes, each of which adds one kind of work to those
/// before. All ranks measure at once, as they would compute, and get the mean. It takes a few seconds.
/// Collective.
template <int dim>
CostModel measure_costs(const Parameters& parameters, MPI_Comm communicator);

/// The built-in one, unless `Partition/Calibrate` asks for this machine's. Collective.
template <int dim>
CostModel cost_model(const Parameters& parameters, MPI_Comm communicator);

} // namespace ashlar
