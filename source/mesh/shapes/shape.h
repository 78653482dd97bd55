#pragma once

#include "base/parameter.h"
#include "mesh/capacity.h"
#include "mesh/description.h"

#include <functional>
#include <vector>

namespace ashlar {

struct ShapeRequest {
  int dimension;
  const Parameters& parameters;
  const Capacity& capacity;
};

/// A built-in coarse mesh. A `Registry<Shape>::Entry` makes it a value of `Mesh/Shape`.
struct Shape {
  /// Those in which it exists; the first is the default.
  std::vector<int> dimensions;
  /// Those that only this shape reads. Setting one for another mesh is refused.
  std::vector<const ParameterBase*> parameters;
  /// The mesh, before validation.
  std::function<MeshDescription(const ShapeRequest&)> describe;
};

} // namespace ashlar
