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
  cube_to_sphere,  ///< from a side of a cube out to a sphere, both centred at the origin
  sphere_to_sphere ///< the same between two spheres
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

  /// The sets of ids that elements carry, each sorted. The first is empty.
  std::vector<std::vector<long>> tag_sets{1};
  std::map<long, std::string> boundary_names;
  std::map<long, std::string> material_names;

  /// Every face that has one cell. Filled by validation.
  std::vector<BoundaryFace> boundary;

  unsigned corners_per_cell() const { return 1U << dimension; }
  unsigned corners_per_face() const { return corners_per_cell() / 2; }
  std::span<unsigned> corners(unsigned cell) {
    return {&cells.vertices[std::size_t{cell} * corners_per_cell()], corners_per_cell()};
  }
  std::span<const unsigned> corners(unsigned cell) const {
    return {&cells.vertices[std::size_t{cell} * corners_per_cell()], corners_per_cell()};
  }

  /// The index into `tag_sets` of these ids, which are added unless they are there.
  unsigned tag_set(std::vector<long> ids);
  /// Throws InputError: `source: cause`.
  [[noreturn]] void refuse(std::string_view cause) const;

private:
  std::map<std::vector<long>, unsigned> tag_set_indices_;
};

/// Mends what is untidy, refuses what is broken, finds the boundary and orients the cells, in linear time.
/// Afterwards every vertex is used, every cell is right-handed, and lines run from left to right.
void validate(MeshDescription& mesh);

} // namespace ashlar
