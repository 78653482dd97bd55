#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace ashlar {

enum class Figure : std::uint8_t { point, line, triangle, quadrilateral, tetrahedron, hexahedron };

/// A figure, and the nodes that a file lists for it.
class ElementKind {
public:
  static constexpr unsigned most_nodes = 27;

  /// Each word of `nodes` names the corners that a node is the middle of: "0 1 01" is a line with its middle
  /// last. Corners are numbered round a quadrilateral, and round a hexahedron's bottom and then its top.
  constexpr ElementKind(Figure figure, std::string_view nodes) : figure_(figure) {
    for (const char digit : nodes)
      if (digit == ' ')
        ++size_;
      else
        corners_of_node_[size_ - 1] |= 1U << own_corner(digit - '0');
  }

  constexpr Figure figure() const { return figure_; }
  constexpr std::string_view name() const {
    return std::array{"point", "line", "triangle", "quadrilateral", "tetrahedron", "hexahedron"}[index()];
  }
  constexpr int dimension() const { return std::array{0, 1, 2, 2, 3, 3}[index()]; }
  constexpr unsigned corners() const { return std::array{1, 2, 3, 4, 4, 8}[index()]; }
  constexpr bool is_simplex() const { return corners() == dimension() + 1U; }
  constexpr bool needs_splitting() const { return corners() != 1U << dimension(); }

  constexpr unsigned nodes() const { return size_; }
  /// One bit for each of our corners that a node is the middle of.
  constexpr unsigned corners_of(unsigned node) const { return corners_of_node_[node]; }
  /// Ours go row by row, not round.
  constexpr unsigned own_corner(unsigned round) const {
    return is_simplex() ? round : round ^ (round >> 1U & 1U);
  }

private:
  constexpr std::size_t index() const { return static_cast<std::size_t>(figure_); }

  Figure figure_;
  std::array<std::uint8_t, most_nodes> corners_of_node_{};
  unsigned size_ = 1;
};

/// The orders of nodes that several formats share.
namespace kinds {

inline constexpr ElementKind point(Figure::point, "0");
inline constexpr ElementKind line_2(Figure::line, "0 1");
inline constexpr ElementKind line_3(Figure::line, "0 1 01");
inline constexpr ElementKind triangle_3(Figure::triangle, "0 1 2");
inline constexpr ElementKind triangle_6(Figure::triangle, "0 1 2 01 12 20");
inline constexpr ElementKind quadrilateral_4(Figure::quadrilateral, "0 1 2 3");
inline constexpr ElementKind quadrilateral_8(Figure::quadrilateral, "0 1 2 3 01 12 23 30");
inline constexpr ElementKind quadrilateral_9(Figure::quadrilateral, "0 1 2 3 01 12 23 30 0123");
inline constexpr ElementKind tetrahedron_4(Figure::tetrahedron, "0 1 2 3");
inline constexpr ElementKind tetrahedron_10(Figure::tetrahedron, "0 1 2 3 01 12 20 03 13 23");
inline constexpr ElementKind hexahedron_8(Figure::hexahedron, "0 1 2 3 4 5 6 7");
inline constexpr ElementKind hexahedron_20(Figure::hexahedron,
                                           "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37");

} // namespace kinds

/// For messages about any other kind.
inline constexpr std::string_view kinds_that_are_read =
    "Ashlar reads lines, triangles, quadrilaterals, tetrahedra and hexahedra of first and second order";

} // namespace ashlar
