#pragma once

#include "kernels/tensor_product.h"

#include <boost/container/small_vector.hpp>

#include <limits>
#include <numeric>
#include <vector>

namespace ashlar {

/// The energy norm on a cell, as that of the box which it averages to, in unit coordinates.
struct BoxNorm {
  std::array<double, 3> stiffness{};
  double mass = 0;

  BoxNorm on_child(int dim, int levels = 1) const;
};

/// The squared error that a cell would have, by degree.
using Ladder = boost::container::small_vector<double, 14>;

/// A better approximation than the solution on one cell, against which other degrees and sizes are judged.
struct Reference {
  /// The cell's present one.
  int degree = 0;
  /// Of the Legendre series, along each axis.
  int size = 0;
  BoxNorm norm;
  /// The squared error that the series does not show, in each child.
  std::array<double, 8> hidden{};
  std::vector<double> series;
  /// With continuity, what each degree costs the neighbours: of each child, and last of the whole cell.
  std::vector<Ladder> burdens{};
  /// With continuity, the lowest degree among the neighbours that are no siblings.
  int outer_degree = std::numeric_limits<int>::max();
  /// The squared error of data that jump inside the cell. It halves with the cell's width, whatever the
  /// degree.
  double modelling = 0;

  double hidden_error() const { return std::reduce(hidden.begin(), hidden.end()); }
  /// Spreads more hidden error over the children.
  void hide(int dim, double error) {
    for (int child = 0; child < 1 << dim; ++child)
      hidden[child] += error / (1 << dim);
  }
};

/// What is lost of a series without its terms above each degree.
Ladder tails_of(int dim, int size, const double* series, const BoxNorm& norm);

/// What the series would hold beyond its last degree, if it went on falling as it does there.
double continuation_of(const Ladder& tails);

/// Each up to that degree.
/// @{
Ladder ladder_of(int dim, const Reference& reference, int highest_degree);
Ladder ladder_of_child(int dim, const Reference& reference, int child, int highest_degree);
Ladder ladder_of_parent(int dim, std::span<const Reference* const> children, int highest_degree);
/// @}

} // namespace ashlar
