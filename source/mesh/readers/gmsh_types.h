#pragma once

#include "mesh/import/element_kind.h"
#include "mesh/readers/scanner.h"

namespace ashlar {

/// The kind that Gmsh calls `type`. Refuses one that is not supported, as that of the element `number`.
const ElementKind& gmsh_kind(long type, long number, const Scanner& place);

} // namespace ashlar
