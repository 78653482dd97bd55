#pragma once

#include "base/registry.h"
#include "mesh/import/file_mesh.h"

#include <functional>

namespace ashlar {

/// A file format, known by its content. A `Registry<MeshReader>::Entry` adds one; its meaning tells users
/// what it reads.
struct MeshReader {
  std::function<bool(std::string_view bytes)> recognizes;
  /// Fills a mesh that has only its source. Whatever does not depend on the format follows.
  std::function<void(std::string_view bytes, FileMesh& file)> read;
};

/// The validated mesh in a file's content. `source` names the file in messages.
MeshDescription read_mesh(std::string_view bytes, std::string source, const Capacity& capacity);

} // namespace ashlar
