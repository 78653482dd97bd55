#pragma once

#include "partition/graph.h"

#include <string>

namespace ashlar {

/// Each rank holds a few numbers for each part.
constexpr unsigned int most_parts = 100000000;
/// That users may ask for. Beyond it, a part could take the loads of two.
constexpr double most_imbalance = 2;

constexpr bool is_valid_imbalance(double imbalance) {
  return imbalance >= 1 && imbalance <= most_imbalance;
}

/// How to cut a graph whose loads are given. Every partition is made through this.
struct Recipe {
  std::string method; ///< of a registered Partitioner
  double imbalance = 1;
  bool refines = false;

  /// Whether a larger imbalance can buy a smaller cut.
  bool trades_balance() const;

  /// The largest load over the mean that `cut` may leave: the imbalance, or more if the heaviest cell needs
  /// that. None for an app's own method, unless it is refined. Collective.
  std::optional<double> allowed_imbalance(const CellGraph& graph, int parts) const;

  /// The part of each of this rank's cells. `inherited` are their parts in the cycle before, which a
  /// refinement keeps where it can. Collective.
  std::vector<int> cut(const CellGraph& graph, int parts,
                       const std::optional<std::vector<int>>& inherited = {}) const;
};

} // namespace ashlar
