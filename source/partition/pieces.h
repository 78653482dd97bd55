#pragma once

#include "partition/local_graph.h"

namespace ashlar {

/// For each own node, the least name in its piece: among the nodes that edges within its part connect it to.
/// `parts` and `names` have the halo. Collective.
std::vector<std::uint64_t> pieces_of(const LocalGraph& graph, std::span<const int> parts,
                                     std::span<const std::uint64_t> names);

} // namespace ashlar
