#include "partition/weights.h"

#include "base/collective.h"
#include "partition/exchange.h"

#include <ashlar/base/errors.h>

#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

namespace ashlar {
namespace {

void check_request(const CellGraph& graph, int parts) {
  if (parts < 1)
    throw InputError("A partition needs at least one part.");
  const std::int64_t unusable = std::ranges::count_if(
      graph.nodes, [](const CellGraph::Node& node) { return !std::isfinite(node.load) || node.load < 0; });
  if (reduced(unusable, MPI_SUM, graph.communicator) > 0)
    throw ComputationError("The mesh cannot be partitioned, since a cell's load is negative or not finite.");
}

/// Weighs the cells whose loads are below `ceiling`, the largest of them to so many bits, and returns their
/// sum over all ranks. The scale is a power of two, which keeps whole loads in their exact ratios.
std::int64_t weigh_below(double ceiling, int bits, const CellGraph& graph, std::span<std::int64_t> weights) {
  double largest = 0;
  for (const CellGraph::Node& node : graph.nodes)
    if (node.load < ceiling)
      largest = std::max(largest, node.load);
  largest = reduced(largest, MPI_MAX, graph.communicator);
  const int exponent = largest > 0 ? bits - 1 - std::ilogb(largest) : 0;

  std::int64_t sum = 0;
  for (std::size_t cell = 0; cell < weights.size(); ++cell)
    if (const double load = graph.nodes[cell].load; load < ceiling) {
      weights[cell] = std::max(1LL, std::llrint(std::ldexp(load, exponent)));
      sum += weights[cell];
    }
  return reduced(sum, MPI_SUM, graph.communicator);
}

/// A part's weight is a multiple of what divides all cells', so the limit is one too. Equal cells are then
/// shared as evenly as they can be.
void set_limit(Weights& weights, MPI_Comm communicator) {
  std::int64_t heaviest = 0;
  std::int64_t divisor = 0;
  for (const std::int64_t weight : weights.of_cell) {
    heaviest = std::max(heaviest, weight < weights.share() ? weight : 0);
    if (divisor != 1 && weight != divisor)
      divisor = std::gcd(divisor, weight);
  }
  weights.heaviest_ordinary = reduced(heaviest, MPI_MAX, communicator);
  std::vector<std::int64_t> divisors(size_of(communicator));
  MPI_Allgather(&divisor, 1, MPI_INT64_T, divisors.data(), 1, MPI_INT64_T, communicator);
  for (const std::int64_t other : divisors)
    divisor = std::gcd(divisor, other);

  const std::int64_t most = std::max(
      static_cast<std::int64_t>(weights.quota.imbalance * static_cast<double>(weights.total) / weights.parts),
      (weights.total + (weights.parts - 1) * weights.heaviest_ordinary) / weights.parts);
  weights.most_per_part = most - most % std::max<std::int64_t>(divisor, 1);
}

} // namespace

Weights weigh(const CellGraph& graph, Quota quota) {
  check_request(graph, quota.parts);
  Weights weights;
  weights.quota = quota;
  weights.of_cell.resize(graph.nodes.size());
  weights.cells = reduced<std::int64_t>(std::ssize(graph.nodes), MPI_SUM, graph.communicator);
  weights.parts = static_cast<int>(std::clamp<std::int64_t>(weights.cells, 1, quota.parts));
  // The total is at most cells * parts * 2^bits.
  const auto width = [](std::uint64_t n) { return static_cast<int>(std::bit_width(n)); };
  const int bits = std::min(30, 61 - width(weights.cells) - width(weights.parts));

  // Setting heavy cells aside lowers the share of the other parts, which can make further cells heavy.
  double least_heavy_load = std::numeric_limits<double>::infinity();
  std::int64_t heavy_cells = 0;
  while (true) {
    const double ceiling = least_heavy_load;
    const std::int64_t light_weight = weigh_below(ceiling, bits, graph, weights.of_cell);
    const std::int64_t share = light_weight / (weights.parts - heavy_cells);
    std::int64_t newly_heavy = 0;
    for (std::size_t cell = 0; cell < graph.nodes.size(); ++cell)
      if (const double load = graph.nodes[cell].load; load >= ceiling) {
        weights.of_cell[cell] = share;
      } else if (weights.of_cell[cell] > share) {
        ++newly_heavy;
        least_heavy_load = std::min(least_heavy_load, load);
      }
    newly_heavy = reduced(newly_heavy, MPI_SUM, graph.communicator);
    if (newly_heavy == 0) {
      weights.total = light_weight + heavy_cells * share;
      set_limit(weights, graph.communicator);
      return weights;
    }
    heavy_cells += newly_heavy;
    least_heavy_load = reduced(least_heavy_load, MPI_MIN, graph.communicator);
  }
}

} // namespace ashlar
