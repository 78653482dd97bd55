#include "mesh/import/file_mesh.h"

#include "mesh/topology.h"

#include <fmt/core.h>

#include <bit>

namespace ashlar {

FileMesh::FileMesh(std::string source, const Capacity& capacity) : capacity_(capacity) {
  mesh.source = std::move(source);
}

std::array<unsigned, 8> FileMesh::corners_of(const FileElement& element) const {
  std::array<unsigned, 8> corners = padded<8>({});
  for (unsigned node = 0; node < element.kind->nodes(); ++node)
    if (const unsigned between = element.kind->corners_of(node); std::has_single_bit(between))
      corners[std::countr_zero(between)] = nodes[element.first_node + node];
  return corners;
}

int dimension_of(std::span<const FileElement> elements) {
  int highest = 0;
  for (const FileElement& element : elements)
    highest = std::max(highest, element.kind->dimension());
  return highest;
}

void FileMesh::expect_room(double cells, int dimension) const {
  if (const std::optional<std::string> cause = capacity_.objection(dimension, cells, cells))
    mesh.refuse(*cause);
}

void FileMesh::expand_by(double bytes) {
  expanded_bytes_ += bytes;
  if (const auto limit = static_cast<double>(capacity_.largest_file()); expanded_bytes_ > limit)
    mesh.refuse(
        fmt::format("decompressed and expanded, the file takes {:.3g} GB or more; the limit is {:.3g} GB, "
                    "a quarter of a rank's memory",
                    expanded_bytes_ / 1e9, limit / 1e9));
}

} // namespace ashlar
