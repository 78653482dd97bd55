#pragma once

#include "kernels/batches.h"
#include "kernels/line.h"
#include "kernels/point_products.h"

namespace ashlar::kernels {

/// A tensor-product Gauss rule in a cell or on a face.
struct GaussPoints {
  const Factor* collocation = nullptr; ///< differentiates along an axis
  const std::vector<double>* weights = nullptr;
  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler's own
  auto operator<=>(const GaussPoints&) const = default;
};

/// Bᵀ D B in cells, for any D between the values and gradients of any number of components. B is sum
/// factorization, and makes only the derivatives that D reads.
template <typename Number>
class CoupledCells {
public:
  CoupledCells(int dim, int components) : dim_(dim), components_(components) {}

  /// `to_points` evaluates the cell's 1D basis at the rule's points.
  void add(std::size_t offset, const Factor& to_points, GaussPoints points, const PointMatrix& terms);

  bool empty() const { return batches_.empty(); }

  /// As GeneralCells::apply.
  void apply(const Number* source, Number* result, Stretch stretch) const;

private:
  using Lanes = Pack<Number>;

  struct Kind {
    const Factor* to_points;
    GaussPoints points;
    const Pattern* pattern;
    bool is_uniform;
    auto operator<=>(const Kind&) const = default;
  };
  struct Data {
    Offsets<Number> cells;
    PointProducts<Number> terms;
  };

  int dim_;
  int components_;
  Patterns patterns_;
  Batches<Kind, Data, Number> batches_;
};

} // namespace ashlar::kernels
