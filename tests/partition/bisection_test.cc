#include "partition/bisection.h"
#include "partition/cutting.h"
#include "partition/keys.h"

#include <gtest/gtest.h>

#include <map>
#include <set>
#include <tuple>

namespace ashlar {
namespace {

/// The algorithm as one would state it: recursive, serial, and counting everything anew for each trial.
struct PlainBisection {
  using Cells = std::set<int>;
  struct Trial {
    double heavier = 1e300; ///< side's load per part, or what is allowed if that is more
    int interface = 0;
    double q = 0;
    Cells left;
    Cells right;
    bool operator<(const Trial& other) const {
      return std::tie(heavier, interface, q) < std::tie(other.heavier, other.interface, other.q);
    }
  };

  const CellGraph& graph;
  std::vector<std::vector<int>> orders;
  int all_parts;
  TrialCuts trial_cuts;

  std::vector<int> result() const {
    std::vector<int> part_of_cell(graph.nodes.size());
    bisect({orders[0].begin(), orders[0].end()}, 0, all_parts, part_of_cell);
    return part_of_cell;
  }

  double load_of(const auto& cells) const {
    double load = 0;
    for (const int cell : cells)
      load += graph.nodes[cell].load;
    return load;
  }

  /// The loads here are whole numbers, with no common divisor.
  double most_per_part() const {
    const double heaviest = std::ranges::max(graph.nodes, {}, &CellGraph::Node::load).load;
    const double total = load_of(orders[0]);
    return std::floor(std::max(1.05 * total, total + (all_parts - 1) * heaviest) / all_parts);
  }

  int interface_between(const Cells& left, const Cells& right) const {
    int dofs = 0;
    for (const int cell : left)
      for (const CellGraph::Edge& face : faces_of(graph, cell))
        dofs += right.contains(static_cast<int>(face.neighbor)) ? face.interface_dofs : 0;
    return dofs;
  }

  void bisect(const Cells& cells, int first_part, int parts, std::vector<int>& part_of_cell) const {
    for (const int cell : cells)
      part_of_cell[cell] = first_part;
    if (parts == 1)
      return;
    double dofs = 0;
    for (const CellGraph::Node& node : graph.nodes)
      dofs += node.dofs;
    const double scaled_load = load_of(cells) * (dofs / load_of(orders[0]));
    const double mean = load_of(cells) / parts;
    const double room = most_per_part() - mean;
    const double allowed = mean + room / std::ceil(std::log2(parts));
    const int left_parts = parts / 2;
    const int right_parts = parts - left_parts;

    const auto by_q = [](const Trial& a, const Trial& b) {
      return std::pair(a.heavier, a.q) < std::pair(b.heavier, b.q);
    };
    Trial best;
    for (const std::vector<int>& order : orders) {
      Cells left;
      Cells right = cells;
      std::map<bool, Trial> trials; // the narrowest, by whether the left is heavier
      for (const int cell : order) {
        if (right.erase(cell) == 0)
          continue;
        left.insert(cell);
        if (std::ssize(left) < left_parts || std::ssize(right) < right_parts)
          continue;
        const double l = load_of(left) / left_parts;
        const double r = load_of(right) / right_parts;
        const int interface = interface_between(left, right);
        const Trial gap{std::max({l, r, allowed}), interface, std::abs(l / r - 1) * scaled_load + interface,
                        left, right};
        if (trial_cuts == TrialCuts::every_gap)
          best = std::min(best, gap, by_q);
        else
          trials[l > r] = std::min(trials[l > r], gap);
      }
      for (const auto& [side, trial] : trials)
        best = std::min(best, trial, by_q);
    }
    bisect(best.left, first_part, left_parts, part_of_cell);
    bisect(best.right, first_part + left_parts, right_parts, part_of_cell);
  }
};

std::vector<std::vector<int>> orders_along_axes(const CellGraph& graph) {
  std::vector<std::vector<int>> orders(graph.dim, std::vector<int>(graph.nodes.size()));
  for (int axis = 0; axis < graph.dim; ++axis) {
    std::iota(orders[axis].begin(), orders[axis].end(), 0);
    std::ranges::sort(orders[axis], {}, [&](int cell) {
      return std::pair(graph.nodes[cell].centroid[axis], graph.nodes[cell].key);
    });
  }
  return orders;
}

TEST(BisectionParallel, MatchesThePlainStatement) {
  for (int dim = 1; dim <= 3; ++dim)
    for (const int parts : {2, 7, 24}) {
      const CellGraph whole = synthetic::with_random_loads(synthetic::graded(dim, 250), parts, 1000);
      const synthetic::Share share = synthetic::shuffled_share(whole, dim + 1);
      const PlainBisection rlbbo{
          whole, {sorted_indices(hilbert_keys(whole))}, parts, TrialCuts::narrowest_gaps};
      const PlainBisection rlbbc{whole, orders_along_axes(whole), parts, TrialCuts::every_gap};
      const auto bisected = [&](const char* method) {
        return Registry<Partitioner>::get(method).cut(share.graph, weigh(share.graph, {parts, 1.05}));
      };
      EXPECT_EQ(bisected("rlbbo"), share.of(rlbbo.result())) << dim << "D, " << parts;
      EXPECT_EQ(bisected("rlbbc"), share.of(rlbbc.result())) << dim << "D, " << parts;
    }
}

TEST(Bisection, TradesLittleBalanceForASmallerInterface) {
  for (int dim = 2; dim <= 3; ++dim) {
    const CellGraph graph = synthetic::graded(dim, 12'000);
    for (const int parts : {13, 64, static_cast<int>(graph.nodes.size() / 100)}) {
      const PartitionQuality rlbbo = quality_of("rlbbo", graph, parts);
      EXPECT_LT(rlbbo.interface_dofs, quality_of("hilbert", graph, parts).interface_dofs)
          << dim << "D, " << parts;
      EXPECT_LE(rlbbo.imbalance, 1.1) << dim << "D, " << parts;
      EXPECT_LE(quality_of("rlbbc", graph, parts).imbalance, 1.1) << dim << "D, " << parts;
    }
  }
}

} // namespace
} // namespace ashlar
