#pragma once

#include "mesh/periodic.h"

namespace ashlar {

/// For each cell, the number of its body: the cells that a path through faces and seams leads to. Bodies are
/// numbered in the order of their first cells.
std::vector<unsigned> find_bodies(const MeshDescription& mesh, std::span<const Seam> seams);

} // namespace ashlar
