#include "partition/sharing.h"

#include "base/parameter.h"

namespace ashlar {
namespace {

const Parameter<std::string>
    partitioner_parameter("Partition/Method", "morton", range::one_of(Registry<Partitioner>::choices),
                          "How cells are shared among the ranks, and among the subdomains of Schwarz.");
const Parameter<std::string> load_parameter("Partition/Load", "cost", range::one_of(Registry<Load>::choices),
                                            "What the partition balances.");

} // namespace

Sharing::Sharing(const Parameters& parameters)
    : method_name_(partitioner_parameter(parameters)), load_name_(load_parameter(parameters)) {}

const Partitioner& Sharing::partitioner() const {
  return Registry<Partitioner>::get(method_name_);
}

std::vector<double> Sharing::loads_of(const std::vector<CellFacts>& cells) const {
  std::vector<double> loads(cells.size());
  std::ranges::transform(cells, loads.begin(), Registry<Load>::get(load_name_).of_cell);
  return loads;
}

} // namespace ashlar
