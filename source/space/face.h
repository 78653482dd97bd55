#pragma once

#include "basis/rule.h"

#include <array>
#include <cstdint>
#include <span>

namespace ashlar {

/// An index into a Skeleton's cells.
using CellIndex = std::uint32_t;

/// How one of a face's coordinates runs through a cell.
struct FaceAxis {
  std::uint8_t axis = 0;
  bool reversed = false;
  std::int8_t half = -1; ///< on the coarse side of a hanging face, which half it covers

  Interval interval() const {
    const Interval whole = reversed ? Interval{1, 0} : Interval{0, 1};
    return half < 0 ? whole : whole.half(half);
  }
  bool operator==(const FaceAxis&) const = default;
};

/// Where a face lies in one of its cells.
struct FaceSide {
  CellIndex cell = 0;
  std::uint8_t number = 0; ///< among the cell's faces, as in deal.II
  std::array<FaceAxis, 2> axes{};

  /// All of a cell's face, in that cell's own coordinates.
  static FaceSide whole(int dim, CellIndex cell, int number) {
    FaceSide side{cell, static_cast<std::uint8_t>(number)};
    for (int k = 0; k + 1 < dim; ++k)
      side.axes[k].axis = k < number / 2 ? k : k + 1;
    return side;
  }

  int normal_axis() const { return number / 2; }
  int end() const { return number % 2; }
  /// The normal axis, then those along the face: the order of a face's derivatives.
  int axis(int k) const { return k == 0 ? normal_axis() : axes[k == 1 ? 0 : 1].axis; }
  /// What turns the derivative along the cell's `axis(k)` into that along the face's coordinate.
  double stretch(int k) const {
    const Interval interval = k == 0 ? Interval{} : axes[k == 1 ? 0 : 1].interval();
    return interval.to - interval.from;
  }
  bool is_whole() const { return axes[0].half < 0; }
};

/// A boundary face, or what two cells share: at a hanging face, each fine part. Side 0 is never the coarser
/// one, and gives the face its coordinates and its normal.
struct Face {
  enum class Kind : std::uint8_t { interior, periodic, boundary };

  std::array<FaceSide, 2> both;
  Kind kind = Kind::interior;
  unsigned region = 0; ///< of a boundary face, in the domain's Labels

  bool at_boundary() const { return kind == Kind::boundary; }
  int side_count() const { return at_boundary() ? 1 : 2; }
  std::span<const FaceSide> sides() const { return std::span(both).first(side_count()); }

  /// The other side; on the boundary, the one that there is.
  const FaceSide& across(int side) const { return both[at_boundary() ? 0 : 1 - side]; }

  /// Whether the cells meet as neighbours in a Cartesian grid do.
  bool is_aligned() const { return both[0].number == (both[1].number ^ 1U) && both[0].axes == both[1].axes; }
};

/// A face as seen from one of its sides.
struct HalfFace {
  std::uint32_t face : 31;
  std::uint32_t side : 1;
};

} // namespace ashlar
