#pragma once

#include "mesh/import/file_mesh.h"

namespace ashlar {

/// Adds cells and faces to `file.mesh` in parts, one at each corner, which meet at the middles of the edges,
/// faces and cells. So a triangle makes three quadrilaterals, a quadrilateral four, and a tetrahedron four
/// hexahedra. Every part of a curved cell has its exact geometry. `elements` lists the cells first.
void add_in_parts(FileMesh& file, std::span<const FileElement> elements);

} // namespace ashlar
