#pragma once

#include <compare>
#include <cstddef>
#include <vector>

namespace ashlar::kernels {

/// A test function's entry, and a trial function's. Entries are values and derivatives at a point.
struct Coupling {
  int test = 0;
  int trial = 0;
  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler's own
  auto operator<=>(const Coupling&) const = default;
};

/// The sparse matrix D at the points of a cell or a face, in the bilinear form Σ (B v)·D (B u).
struct PointMatrix {
  std::vector<Coupling> pattern; ///< in rising order
  int points = 1;                ///< 1 if D is the same at all
  std::vector<double> values;    ///< all points of one coupling, then those of the next

  bool is_uniform() const { return points == 1; }
  double at(std::size_t coupling, int q) const { return values[coupling * points + (is_uniform() ? 0 : q)]; }
  /// Returns the place of its values, which are zero.
  double* append(Coupling coupling) {
    pattern.push_back(coupling);
    values.resize(values.size() + points);
    return &values[values.size() - points];
  }
  void clear(int point_count) {
    pattern.clear();
    values.clear();
    points = point_count;
  }
  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler's own
  auto operator<=>(const PointMatrix&) const = default;
};

/// The order of the entries: component by component, in each side by side, and in each the value and then the
/// derivatives.
struct EntryLayout {
  int sides = 1;
  int per_side = 1;

  int index(int component, int side, int k) const { return (component * sides + side) * per_side + k; }
  int component(int entry) const { return entry / per_side / sides; }
  int side(int entry) const { return entry / per_side % sides; }
  /// 0 for the value.
  int within_side(int entry) const { return entry % per_side; }
};

/// D in the unit cell's coordinates, with the geometry multiplied out. It holds the Gauss weights, unless it
/// is uniform. On a face, a side's derivatives are along its normal axis, and then along the face's own
/// coordinates.
struct UnitTerms {
  int points_per_axis = 0;
  EntryLayout layout;
  PointMatrix matrix;
};

} // namespace ashlar::kernels
