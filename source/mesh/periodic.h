#pragma once

#include "mesh/description.h"
#include "mesh/labels.h"

#include <ashlar/base/parameters.h>

namespace ashlar {

/// Two boundary faces that `Boundary/Periodic` joins. Their first vertices correspond, so in 1D and 2D they
/// share their coordinates.
struct Seam {
  std::array<CellFace, 2> sides;
  /// In 3D: whether the two faces' axes, in deal.II's order, are swapped.
  bool transposed = false;
};

struct Periodicity {
  std::vector<std::array<int, 2>> pairs; ///< of sides, as indices into the boundary's labels
  std::vector<Seam> seams;
};

/// Matches the faces of the sides that `Boundary/Periodic` pairs, and orients the cells across them.
Periodicity join_periodic_sides(MeshDescription& mesh, const LabelledTags& boundaries,
                                const Parameters& parameters);

} // namespace ashlar
