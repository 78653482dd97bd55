#pragma once

#include "basis/basis.h"
#include "kernels/tensor_product.h"
#include "space/face.h"

#include <optional>

namespace ashlar {

/// A tensor-product rule in the unit cell or on one of its faces, and sum factorization on it. Its points run
/// with axis 0 fastest; on a face, with the face's first coordinate fastest, the same from both sides.
class Grid {
public:
  Grid() = default;
  /// The same rule along every axis.
  Grid(int dim, const Rule& rule);
  /// Functions can be evaluated only on rules that Rule itself has made.
  Grid(int dim, const std::array<const Rule*, 3>& rules, std::optional<int> face_number = {});
  /// Gauss's rule with n points along each of a face's axes.
  Grid(int dim, const FaceSide& side, int n);

  int size() const { return size_; }
  const Rule& rule(int axis) const { return *rules_[axis]; }
  /// Which face of the cell it lies on, if any.
  std::optional<int> face_number() const { return face_number_; }

  void weights(std::vector<double>& result) const;

  /// Stands for "no derivative" in place of an axis.
  static constexpr int value = -1;

  /// The values at the points, or the derivatives along an axis, of a function given in `basis`.
  void evaluate(const Basis& basis, int derivative, const double* coefficients, double* at_points) const;
  /// The transpose, added to `coefficients`.
  void integrate(const Basis& basis, int derivative, const double* at_points, double* coefficients) const;

  /// Takes what was computed with axis 0 fastest to this grid's order, or back.
  template <typename Item>
  void reorder(Item* items) const {
    for (int i = 0; i < swapped_extent_; ++i)
      for (int j = 0; j < i; ++j)
        std::swap(items[i * swapped_extent_ + j], items[j * swapped_extent_ + i]);
  }

private:
  const kernels::Factor& factor(const Basis& basis, int axis, int derivative) const;

  int dim_ = 0;
  int size_ = 0;
  std::array<const Rule*, 3> rules_{};
  std::optional<int> face_number_;
  int swapped_extent_ = 0; ///< n if the face's axes run against the cell's order of axes
};

/// The functions with a value on a face.
std::vector<int> functions_on(int dim, const Basis& basis, const FaceSide& side);

/// Of the tensor product of that many Gauss rules, each with n points.
const std::vector<double>& gauss_weights(int axes, int n);

} // namespace ashlar
