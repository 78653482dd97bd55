#pragma once

#include "mesh/description.h"
#include "mesh/labels.h"

namespace ashlar {

/// The size and place of some cells or faces.
struct Extent {
  /// Their length, area or volume. The ends of a 1D mesh count 1 each.
  double measure = 0;
  /// Of the box around their vertices.
  Vertex lower{largest_coordinate, largest_coordinate, largest_coordinate};
  Vertex upper{-largest_coordinate, -largest_coordinate, -largest_coordinate};

  void add(const Extent& other);
};

struct LabelledExtent {
  Label label;
  Extent extent;
};

/// What a user needs to see that a mesh was understood.
struct MeshSummary {
  int dimension = 0;
  FileFacts file;
  std::size_t coarse_cells = 0; ///< after splitting
  Extent whole;
  std::vector<LabelledExtent> boundaries;
  std::vector<LabelledExtent> materials;
  std::vector<std::string> warnings;
};

/// Of a validated mesh.
MeshSummary summarize(MeshDescription mesh);

} // namespace ashlar
