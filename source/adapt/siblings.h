#pragma once

#include "adapt/reference.h"
#include "space/skeleton.h"

#include <functional>

namespace ashlar {

/// All the children of one parent, none of which is split.
struct Siblings {
  /// In each list of references, child by child.
  std::vector<std::vector<const Reference*>> references;
  /// The sum of theirs.
  double cost = 0;
};

/// Brings siblings together, wherever they are, and gives each owned cell what `answer` says of them: 0 if
/// it has not all its siblings. Collective.
template <int dim>
std::vector<int>
ask_siblings(const Skeleton<dim>& skeleton, const std::vector<std::vector<Reference>>& references,
             const std::vector<double>& costs, const std::function<int(const Siblings&)>& answer);

} // namespace ashlar
