#pragma once

#include "base/registry.h"
#include "mesh/description.h"

#include <functional>

namespace ashlar {

/// A file format, known by its content. A `Registry<MeshReader>::Entry` adds one; its meaning tells users
/// what it reads.
struct MeshReader {
  std::function<bool(std::string_view bytes)> recognizes;
  /// Fills a mesh that has only its `source`. Validation follows.
  std::function<void(std::string_view bytes, MeshDescription& mesh)> read;
};

/// The validated mesh in a file's content. `source` names the file in messages.
MeshDescription read_mesh(std::string_view bytes, std::string source);

} // namespace ashlar
