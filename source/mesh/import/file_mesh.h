#pragma once

#include "mesh/capacity.h"
#include "mesh/description.h"
#include "mesh/import/element_kind.h"

namespace ashlar {

struct FileElement {
  const ElementKind* kind;
  std::size_t first_node; ///< index into `FileMesh::nodes`
  long number;            ///< the file's own
  unsigned tags;          ///< index into the tag sets
};

/// The highest of any of them.
int dimension_of(std::span<const FileElement> elements);

/// Elements as a file lists them, of any kind and dimension: what each reader fills.
struct FileMesh {
  FileMesh(std::string source, const Capacity& capacity);

  /// Readers fill only its vertices, tag sets, warnings and format.
  MeshDescription mesh;
  std::vector<FileElement> elements;
  /// Indices into the vertices, in each element's own order.
  std::vector<unsigned> nodes;
  /// Of the groups of each dimension, by id.
  std::array<std::map<long, std::string>, 4> names;
  /// Whether the format lists a cell once for each group that it is in.
  bool repeats_cells = false;

  /// `vertex_of_next_node` is called once for each node of the kind.
  template <typename NextNode>
  void add(const ElementKind& kind, long number, unsigned tags, const NextNode& vertex_of_next_node) {
    elements.push_back({&kind, nodes.size(), number, tags});
    for (unsigned node = 0; node < kind.nodes(); ++node)
      nodes.push_back(vertex_of_next_node());
  }

  std::span<const unsigned> nodes_of(const FileElement& element) const {
    return {&nodes[element.first_node], element.kind->nodes()};
  }
  /// In our order, and padded with `no_vertex`.
  std::array<unsigned, 8> corners_of(const FileElement& element) const;

  /// Refuses the file unless this many cells fit in memory. Those of dimension 1 take the least.
  void expect_room(double cells, int dimension = 1) const;
  /// Counts what compression or repetition adds to the file's size, and refuses it past the limit.
  void expand_by(double bytes);

private:
  Capacity capacity_;
  double expanded_bytes_ = 0;
};

/// The validated mesh. The elements of the highest dimension are its cells, split if any is a triangle or a
/// tetrahedron; those one dimension below tag its faces.
MeshDescription import_mesh(FileMesh file);

} // namespace ashlar
