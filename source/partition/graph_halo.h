#pragma once

#include "partition/exchange.h"
#include "partition/graph.h"

namespace ashlar {

/// Shows a rank the values of its cells' neighbours, wherever those are.
class GraphHalo {
public:
  /// Collective.
  explicit GraphHalo(const CellGraph& graph);

  /// Appends to a value for each of this rank's cells those of their neighbours on other ranks. Collective.
  template <typename Value>
  std::vector<Value> extended(std::vector<Value> values) const {
    const std::vector<Value> ghosts = requests_.reply(picked(values, requested_));
    values.insert(values.end(), ghosts.begin(), ghosts.end());
    return values;
  }

  /// Where extended values have the cell that this edge leads to.
  int across(std::size_t edge) const { return across_[edge]; }

private:
  Exchange requests_;
  std::vector<int> requested_;
  std::vector<int> across_;
};

} // namespace ashlar
