#pragma once

#include "forms/problem.h"
#include "partition/cost_model.h"

namespace ashlar {

/// Times operators as multiples of a small one, which it times before and after each. So the figures hold
/// together although a shared machine changes its pace from second to second.
class Yardstick {
public:
  explicit Yardstick(const Parameters& parameters);

  /// Of the operator of a problem on one rank.
  template <int dim>
  double multiples(const Problem<dim>& problem);
  /// The least that the small one has taken.
  double nanoseconds() const { return 1e9 * least_seconds_; }

private:
  Parameters parameters_;
  Problem<2> problem_;
  double last_seconds_;
  double least_seconds_;
};

/// Times the kernels of each degree on four small meshes, each of which adds one kind of work to those
/// before. The times are in multiples of the yardstick. It takes a few seconds, on this rank alone.
template <int dim>
CostModel measure_costs(const Parameters& parameters, Yardstick& yardstick);

/// The built-in one, unless `Partition/Calibrate` asks for this machine's. Then all ranks measure at once, as
/// they would compute, and get the mean. Collective.
template <int dim>
CostModel cost_model(const Parameters& parameters, MPI_Comm communicator);

} // namespace ashlar
