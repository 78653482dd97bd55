#pragma once

#include "mesh/description.h"

namespace ashlar {

/// Warns if boundary faces of a validated mesh lie on one another, as they do where nodes coincide or hang.
void warn_of_cracks(MeshDescription& mesh);

} // namespace ashlar
