#pragma once

#include "space/grid.h"

#include <functional>

namespace ashlar {

/// Sums of ∫ weight · test · trial for all pairs of tensor-product functions on a grid, where each of the two
/// may be differentiated along an axis. Sum factorization makes that n^(2d+1) work, not n^(3d).
class ProductIntegral {
public:
  /// The functions of a cell, seen from a grid.
  class Functions {
  public:
    /// All, from inside the cell.
    Functions(int dim, const Basis& basis, const Grid& grid);
    /// Those of the trace layers, from a face.
    Functions(int dim, const Basis& basis, const Grid& grid, const FaceSide& side);

    /// Their indices in the cell, in the order of the result's rows or columns.
    std::vector<int> indices() const;

  private:
    friend class ProductIntegral;
    struct Axis {
      int of_cell = 0;
      const kernels::Table* table = nullptr;
      int first = 0;
      int count = 1;
      int stride = 0;
    };
    int dim_;
    std::array<Axis, 3> axes_; ///< in the order of the grid's points
  };

  ProductIntegral(const Functions& test, const Functions& trial);

  /// A derivative is an axis of the function's own cell, or Grid::value.
  void add(int test_derivative, int trial_derivative, const std::function<double(int q)>& weight);

  kernels::Matrix result() const;

private:
  Functions test_;
  Functions trial_;
  kernels::Shape points_{1, 1, 1};
  /// Along each axis, all pairs of a test and a trial function, the latter fastest.
  std::vector<double> sums_;
  std::vector<double> weights_;
  std::vector<double> scratch_;
};

} // namespace ashlar
