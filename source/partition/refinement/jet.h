#pragma once

#include "partition/refinement/balance.h"

namespace ashlar::refinement {

struct Effort {
  /// A node may propose a move that loses this share of its attachment.
  double daring = 0;
  /// It stops once that many rounds have together gained less than a hundredth.
  int patience = 1;
};

/// Jet refinement (Gilbert, Madduri, Boman and Rajamanickam, SIAM J. Sci. Comput. 46, 2024).
///
/// All nodes propose their best moves at once, even some that lose. A node then makes its move if that does
/// not lose once the better proposals around it are made. The parts are balanced again, and nodes that have
/// just moved sit out a round. Returns the cheapest balanced parts that it met, with the halo. Collective.
std::vector<int> refine_by_jet(Assignment assignment, const Limit& limit, const Effort& effort);

} // namespace ashlar::refinement
