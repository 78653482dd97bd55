#pragma once

#include <ashlar/partition/partitioning.h>

#include <functional>

namespace ashlar {

using partitioning::CellFacts;

/// The work that a cell stands for; a plug-in. Only ratios matter.
struct Load {
  std::function<double(const CellFacts&)> of_cell;
};

} // namespace ashlar
