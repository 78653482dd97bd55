#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ashlar {

using Vertex = std::array<double, 3>;

/// Within these, a product of lengths neither overflows nor vanishes.
inline constexpr double largest_coordinate = 1e50;
inline constexpr double shortest_edge = 1e-50;

/// Points, lines, quadrilaterals or hexahedra, all of one kind.
struct Elements {
  /// 2^d for each element of dimension d. Bit `axis` of a corner's number is its unit coordinate on that
  /// axis.
  std::vector<unsigned> vertices;
  /// The file's own number of each element, for messages.
  std::vector<long> numbers;
  /// Each element's index into `MeshDescription::tag_sets`.
  std::vector<unsigned> tags;

  unsigned size() const { return static_cast<unsigned>(numbers.size()); }
  void add(std::span<const unsigned> corners, long number, unsigned tag_set);
};

/// Face `2 * axis + end` of a cell is where its unit coordinate on that axis equals `end`, as in deal.II.
struct CellFace {
  unsigned cell = 0;
  unsigned face = 0;
};

struct BoundaryFace : CellFace {
  unsigned tag_set = 0;
};

/// What lies between a cell's vertices.
enum class CellGeometry : std::uint8_t {
  multilinear,
  quadratic,       ///< multilinear, plus the cell's bulges
  cube_to_sphere,  ///< from a side of a cube out to a sphere, both centred at the origin
  sphere_to_sphere ///< the same between two spheres
};

/// How a cell of second order departs from its multilinear map: 3^d coefficients of the products of 1 − ξ,
/// 4ξ(1 − ξ) and ξ along each axis, with axis 0 running fastest. Those of the corners are zero, and a
/// straight cell has none.
using Bulges = std::vector<Vertex>;

/// The index into Bulges of the node halfway between two corners.
constexpr unsigned node_between(unsigned a, unsigned b) {
  unsigned node = 0;
  for (unsigned axis = 3; axis-- > 0;)
    node = 3 * node + (a >> axis & 1U) + (b >> axis & 1U);
  return node;
}

/// What a mesh file held, before any cell was split.
struct FileFacts {
  std::string format;
  /// By kind, such as "triangle".
  std::map<std::string, std::size_t> cells;
  std::size_t curved_cells = 0;
};

/// A mesh as plain data: what each reader and shape produces.
struct MeshDescription {
  int dimension = 0;
  /// How messages about the mesh begin, such as the file's name.
  std::string source;

  std::vector<Vertex> vertices;
  Elements cells;
  /// Faces that carry tags, in any order and orientation. Validation turns them into `boundary`.
  Elements faces;
  /// Per cell; empty if all are multilinear.
  std::vector<CellGeometry> geometries;
  /// Per cell; empty if none is quadratic.
  std::vector<Bulges> bulges;

  /// The sets of ids that elements carry, each sorted. The first is empty.
  std::vector<std::vector<long>> tag_sets{1};
  std::map<long, std::string> boundary_names;
  std::map<long, std::string> material_names;

  /// Every face that has one cell. Filled by validation.
  std::vector<BoundaryFace> boundary;

  FileFacts file;
  /// What the user should know, though the mesh is valid.
  std::vector<std::string> warnings;

  unsigned corners_per_cell() const { return 1U << dimension; }
  unsigned corners_per_face() const { return corners_per_cell() / 2; }
  std::span<unsigned> corners(unsigned cell) {
    return {&cells.vertices[std::size_t{cell} * corners_per_cell()], corners_per_cell()};
  }
  std::span<const unsigned> corners(unsigned cell) const {
    return {&cells.vertices[std::size_t{cell} * corners_per_cell()], corners_per_cell()};
  }

  /// Turns or mirrors a cell: its corner `c` becomes the corner `new_corner[c]`.
  void turn(unsigned cell, const std::array<unsigned, 8>& new_corner);
  /// The index into `tag_sets` of these ids, which are added unless they are there.
  unsigned tag_set(std::vector<long> ids);
  /// Throws InputError: `source: cause`.
  [[noreturn]] void refuse(std::string_view cause) const;
  /// Adds `source: text` to the warnings.
  void warn(std::string_view text);

private:
  std::map<std::vector<long>, unsigned> tag_set_indices_;
};

/// Mends what is untidy, refuses what is broken, finds the boundary and orients the cells, in linear time.
/// Afterwards every vertex is used, every cell is right-handed, and lines run from left to right.
void validate(MeshDescription& mesh);

} // namespace ashlar
