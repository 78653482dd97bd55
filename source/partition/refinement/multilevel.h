#pragma once

#include "partition/weights.h"

#include <optional>

namespace ashlar::refinement {

/// Brings a partition within the weights' limit, and leaves no part empty that could have a cell. One that is
/// so already stays as it is. Collective.
std::vector<int> balanced(const CellGraph& graph, const Weights& weights, std::vector<int> part_of_cell);

/// Lessens the cut of a balanced partition and joins its stray pieces, within the same limit. The cut never
/// grows, and the result does not depend on how the ranks share the cells.
///
/// A V-cycle joins cells into ever larger clusters within their parts, gives stray pieces away on the
/// coarsest level, and runs Jet on each level on its way back. Given the parts that the cells inherit from
/// the cycle before, it also counts a cost for each DoF that leaves them, and starts from those. Collective.
std::vector<int> refined(const CellGraph& graph, const Weights& weights, std::vector<int> part_of_cell,
                         const std::optional<std::vector<int>>& inherited);

} // namespace ashlar::refinement
