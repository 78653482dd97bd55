#pragma once

#include "partition/refinement/assignment.h"

namespace ashlar::refinement {

/// Leaves each part its heaviest piece, and gives the others away node by node, to the parts around them. A
/// piece in a body where no part has its heaviest one stays. Returns whether it gave any. Collective.
bool dissolve_strays(Assignment& assignment);

} // namespace ashlar::refinement
