#pragma once

#include "partition/graph.h"

#include <functional>

namespace ashlar {

/// A way to cut a mesh; a plug-in.
struct Partitioner {
  /// The part of each of this rank's cells, from 0 to below `parts`. Collective.
  std::function<std::vector<int>(const CellGraph& graph, int parts)> cut;
};

} // namespace ashlar
