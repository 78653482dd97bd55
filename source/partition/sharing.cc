#include "partition/sharing.h"

#include "base/parameter.h"
#include "partition/loads.h"
#include "partition/partitioner.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string>
    partitioner_parameter("Partition/Method", "morton", range::one_of(Registry<Partitioner>::choices),
                          "How cells are shared among the ranks, and among the subdomains of a solver.");
const Parameter<std::string> load_parameter("Partition/Load", "cost", range::one_of(Registry<Load>::choices),
                                            "What the partition balances.");
const Parameter<double> imbalance_parameter("Partition/Imbalance",
                                            fmt::to_string(partitioning::AdditionalData().imbalance),
                                            range::real(1, most_imbalance),
                                            "The largest load over the mean that a method may leave, and "
                                            "spend on a smaller cut. It is raised to what "
                                            "the heaviest cell needs.");
const Parameter<bool> refine_parameter(
    "Partition/Refine", "false", range::boolean(),
    "Whether to lessen the method's cut on the face graph, join its stray pieces, and keep cells in their "
    "parts from cycle to cycle.");

} // namespace

Sharing::Sharing(const Parameters& parameters, const CostModel& costs)
    : recipe_{partitioner_parameter(parameters), imbalance_parameter(parameters),
              refine_parameter(parameters)},
      load_name_(load_parameter(parameters)), costs_(costs) {}

std::vector<double> Sharing::loads_of(const std::vector<CellFacts>& cells) const {
  const Load own_cost{[this](const CellFacts& cell) { return costs_.nanoseconds(cell); }};
  std::vector<double> loads(cells.size());
  std::ranges::transform(cells, loads.begin(),
                         (load_name_ == "cost" ? own_cost : Registry<Load>::get(load_name_)).of_cell);
  return loads;
}

} // namespace ashlar
