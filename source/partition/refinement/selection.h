#pragma once

#include "partition/refinement/assignment.h"

#include <functional>

namespace ashlar::refinement {

/// A move that competes with others for what a part may give or take.
struct Candidate {
  Move move;
  std::int64_t gain = 0;
};

enum class Compete { for_source, for_target };

/// Goes through all ranks' candidates for each part, from the best gain per weight on, and keeps them while
/// `has_need(part, weight kept so far, weight of this one)`. That order has nothing to do with the ranks.
/// Collective.
void keep_best(std::vector<Candidate>& candidates, const Assignment& assignment, Compete competition,
               const std::function<bool(int, std::int64_t, std::int64_t)>& has_need);

} // namespace ashlar::refinement
