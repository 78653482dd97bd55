#pragma once

#include "partition/ordering.h"
#include "partition/weights.h"

namespace ashlar {

/// Which of the admissible gaps between consecutive cells compete.
enum class TrialCuts {
  /// A cell has more DoFs than its faces can save, so q stays at the point of balance and in effect chooses
  /// the ordering.
  every_gap,
  /// The two of least interface, before and after the point of balance.
  narrowest_gaps,
};

/// Recursive load-balancing bisection. Each piece of the mesh takes, along any of the orderings, the trial
/// cut with the least
///
///     q = |load per part on the left / load per part on the right - 1| * load + interface DoFs,
///
/// with loads scaled so that the mesh's total is its number of DoFs. A gap is admissible if it leaves a cell
/// for each part and stays on course for the weights' limit; if none stays on course, the best balanced is
/// taken. Collective.
std::vector<int> bisect_recursively(const CellGraph& graph, const Weights& weights,
                                    std::vector<Ordering> orderings, TrialCuts trial_cuts);

} // namespace ashlar
