#include "partition/part_pairs.h"

#include "base/collective.h"
#include "partition/exchange.h"

namespace ashlar {
namespace {

std::vector<PartPair> merged_pairs(std::vector<PartPair> pairs) {
  const auto position = [](const PartPair& pair) { return std::pair(pair.part, pair.other); };
  std::ranges::sort(pairs, {}, position);
  std::vector<PartPair> merged;
  for (const PartPair& pair : pairs)
    if (!merged.empty() && position(merged.back()) == position(pair))
      merged.back().amount += pair.amount;
    else
      merged.push_back(pair);
  return merged;
}

} // namespace

std::vector<PartPair> sum_by_pair(std::vector<PartPair> pairs, int parts, MPI_Comm communicator) {
  pairs = merged_pairs(std::move(pairs));
  std::vector<int> counts(size_of(communicator));
  for (const PartPair& pair : pairs)
    ++counts[pair.part * counts.size() / parts];
  return merged_pairs(Exchange(counts, communicator).send(std::move(pairs)));
}

} // namespace ashlar
