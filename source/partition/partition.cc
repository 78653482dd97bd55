#include "partition/partition.h"

#include "base/parameter.h"

#include <cmath>
#include <numeric>

namespace ashlar {
namespace {

double dofs_of(int dim, int degree) {
  return std::pow(degree + 1, dim);
}

/// Per DoF, the kernels' sweeps grow with the degree, and their reading of neighbours' traces falls.
double cost_of(int dim, int degree) {
  const double n = degree + 1;
  return dofs_of(dim, degree) * (n + 6 + 24 / n);
}

const std::array<Registry<Load>::Entry, 3> built_in_loads{{
    {"cost", "a model of the operator's work on the cell", {cost_of}},
    {"cells", "the same for every cell", {[](int, int) { return 1.; }}},
    {"dofs", "the cell's unknowns", {dofs_of}},
}};

const Parameter<std::string> partitioner_parameter(
    "Partition/Method", "morton", range::one_of({{"morton", "runs of equal load along p4est's curve"}}),
    "How cells are shared among the ranks, and among the subdomains of Schwarz.");
const Parameter<std::string> load_parameter("Partition/Load", "cost", range::one_of(Registry<Load>::choices),
                                            "What the partition balances.");

} // namespace

const Load& chosen_load(const Parameters& parameters) {
  return Registry<Load>::get(load_parameter(parameters));
}

std::vector<int> cut_into_runs(std::span<const double> loads, int runs, MPI_Comm communicator) {
  // Integers add up alike in any order.
  double largest = loads.empty() ? 0 : std::ranges::max(loads);
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, communicator);
  std::vector<std::int64_t> weights;
  weights.reserve(loads.size());
  for (const double load : loads)
    weights.push_back(1 + (largest > 0 ? std::llround(load / largest * 0x1p20) : 0));

  const std::int64_t here = std::reduce(weights.begin(), weights.end());
  std::int64_t before = 0;
  std::int64_t total = 0;
  MPI_Scan(&here, &before, 1, MPI_INT64_T, MPI_SUM, communicator);
  MPI_Allreduce(&here, &total, 1, MPI_INT64_T, MPI_SUM, communicator);
  before -= here;

  std::vector<int> result;
  result.reserve(loads.size());
  for (const std::int64_t weight : weights) {
    result.push_back(static_cast<int>((before + 0.5L * weight) * runs / total));
    before += weight;
  }
  return result;
}

} // namespace ashlar
