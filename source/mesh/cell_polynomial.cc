#include "mesh/cell_polynomial.h"

#include "mesh/vertex_math.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace ashlar {
namespace {

using Factors = std::array<std::array<double, 3>, 3>;

Factors factors_at(const Vertex& unit) {
  Factors factors;
  for (int axis = 0; axis < 3; ++axis)
    factors[axis] = {1 - unit[axis], 4 * unit[axis] * (1 - unit[axis]), unit[axis]};
  return factors;
}

/// A quadratic hexahedron's determinant has degree 5 along each axis.
constexpr unsigned most_samples = 6;
using SampleMatrix = std::array<std::array<double, most_samples>, most_samples>;

/// From values at `size` equidistant points to Bernstein coefficients.
SampleMatrix to_bernstein(unsigned size) {
  SampleMatrix values{};
  SampleMatrix inverse{};
  for (unsigned i = 0; i < size; ++i) {
    const double t = i / (size - 1.);
    values[i][0] = inverse[i][i] = 1;
    for (unsigned degree = 1; degree < size; ++degree)
      for (unsigned j = degree + 1; j-- > 0;)
        values[i][j] = (1 - t) * values[i][j] + (j > 0 ? t * values[i][j - 1] : 0);
  }
  // Gauss-Jordan; a totally positive matrix needs no pivoting.
  for (unsigned pivot = 0; pivot < size; ++pivot)
    for (unsigned i = 0; i < size; ++i) {
      const double factor = (values[i][pivot] - (i == pivot ? 1 : 0)) / values[pivot][pivot];
      for (unsigned j = 0; j < size; ++j) {
        values[i][j] -= factor * values[pivot][j];
        inverse[i][j] -= factor * inverse[pivot][j];
      }
    }
  return inverse;
}

/// A cell's determinant over a cube of its unit coordinates, at just enough points to fix that polynomial.
class DeterminantSamples {
public:
  DeterminantSamples(const CellPolynomial& cell, const Vertex& origin, double width)
      : cell_(cell), origin_(origin), width_(width),
        per_axis_(std::max(2, cell.dimension() * (cell.is_curved() ? 2 : 1))) {
    for (int axis = 0; axis < cell.dimension(); ++axis)
      size_ *= per_axis_;
    for (unsigned sample = 0; sample < size_; ++sample) {
      Vertex unit = origin;
      for (unsigned axis = 0, rest = sample; rest > 0; ++axis, rest /= per_axis_)
        unit[axis] += width * (rest % per_axis_) / (per_axis_ - 1);
      const auto [a, b, c] = cell.tangents(unit);
      values_[sample] = dot(a, cross(b, c));
      const Vertex lengths{length_of(a), length_of(b), length_of(c)};
      is_degenerate_ = is_degenerate_ || std::ranges::min(lengths) < shortest_edge ||
                       std::abs(values_[sample]) < 1e-10 * lengths[0] * lengths[1] * lengths[2];
    }
  }

  bool is_degenerate() const { return is_degenerate_; }
  unsigned size() const { return size_; }
  unsigned negatives() const { return negatives_in(values_); }

  /// Whether it has one sign between the samples too. The Bernstein coefficients bound it, and more closely
  /// on each half; what is still undecided after `halvings` passes.
  bool keeps_its_sign(int halvings) const {
    if (negatives() % size_ != 0)
      return false;
    if (halvings == 0 || negatives_in(bernstein_coefficients()) == negatives())
      return true;
    for (unsigned child = 0; child < 1U << cell_.dimension(); ++child) {
      Vertex origin = origin_;
      for (int axis = 0; axis < 3; ++axis)
        origin[axis] += width_ / 2 * (child >> axis & 1U);
      if (!DeterminantSamples(cell_, origin, width_ / 2).keeps_its_sign(halvings - 1))
        return false;
    }
    return true;
  }

private:
  using Values = std::array<double, std::size_t{most_samples} * most_samples * most_samples>;

  unsigned negatives_in(const Values& values) const {
    return std::count_if(values.begin(), values.begin() + size_, [](double value) { return value < 0; });
  }

  Values bernstein_coefficients() const {
    static const std::array matrices{to_bernstein(2), to_bernstein(3), to_bernstein(4), to_bernstein(5),
                                     to_bernstein(most_samples)};
    const SampleMatrix& matrix = matrices.at(per_axis_ - 2);
    // Each pass transforms the fastest axis and makes it the slowest.
    const unsigned lines = size_ / per_axis_;
    Values result = values_;
    for (int pass = 0; pass < cell_.dimension(); ++pass) {
      const Values old = result;
      for (unsigned line = 0; line < lines; ++line)
        for (unsigned i = 0; i < per_axis_; ++i)
          result[i * lines + line] = std::inner_product(matrix[i].begin(), matrix[i].begin() + per_axis_,
                                                        &old[line * per_axis_], 0.);
    }
    return result;
  }

  const CellPolynomial& cell_;
  Vertex origin_;
  double width_;
  unsigned per_axis_;
  unsigned size_ = 1;
  Values values_{};
  bool is_degenerate_ = false;
};

} // namespace

CellPolynomial::CellPolynomial(int dimension, const std::vector<Vertex>& vertices,
                               std::span<const unsigned> corners, std::span<const Vertex> bulges)
    : dimension_(dimension), is_curved_(!bulges.empty()) {
  for (unsigned corner = 1; corner < corners.size(); ++corner)
    add_term(node_between(corner, corner), difference(vertices[corners[corner]], vertices[corners[0]]));
  for (unsigned node = 0; node < bulges.size(); ++node)
    if (bulges[node] != Vertex{})
      add_term(node, bulges[node]);
}

void CellPolynomial::add_term(unsigned node, const Vertex& coefficient) {
  Term& term = terms_.at(size_++);
  term.coefficient = coefficient;
  for (std::uint8_t& factor : term.factors) {
    factor = node % 3;
    node /= 3;
  }
}

Vertex CellPolynomial::value(const Vertex& unit) const {
  const Factors f = factors_at(unit);
  Vertex sum{};
  for (const auto& [i, coefficient] : std::span(terms_).first(size_))
    add_scaled(sum, f[0][i[0]] * f[1][i[1]] * f[2][i[2]], coefficient);
  return sum;
}

std::array<Vertex, 3> CellPolynomial::tangents(const Vertex& unit) const {
  const Factors f = factors_at(unit);
  Factors slopes;
  for (int axis = 0; axis < 3; ++axis)
    slopes[axis] = {-1, 4 - 8 * unit[axis], 1};
  std::array<Vertex, 3> sums{};
  for (const auto& [i, coefficient] : std::span(terms_).first(size_)) {
    add_scaled(sums[0], slopes[0][i[0]] * f[1][i[1]] * f[2][i[2]], coefficient);
    add_scaled(sums[1], f[0][i[0]] * slopes[1][i[1]] * f[2][i[2]], coefficient);
    add_scaled(sums[2], f[0][i[0]] * f[1][i[1]] * slopes[2][i[2]], coefficient);
  }
  for (int axis = dimension_; axis < 3; ++axis) {
    sums[axis] = {};
    sums[axis][axis] = 1;
  }
  return sums;
}

bool is_right_handed(const CellPolynomial& cell, long number, const MeshDescription& mesh) {
  constexpr int halvings = 3;
  const DeterminantSamples samples(cell, {}, 1);
  if (samples.is_degenerate())
    mesh.refuse(fmt::format("element {} is degenerate: an edge has no length, or a corner is flat", number));
  if (samples.keeps_its_sign(halvings))
    return samples.negatives() == 0;

  std::string_view cause = samples.negatives() == 2 ? "a bow-tie: two of its sides cross" : "concave";
  if (cell.is_curved())
    cause = "concave, twisted, or so strongly curved that it folds over; check the order of its nodes, or in "
            "Gmsh set Mesh.HighOrderOptimize = 2";
  else if (cell.dimension() == 3)
    cause = "concave or twisted; check the order of its nodes";
  mesh.refuse(fmt::format("element {} is {}", number, cause));
}

} // namespace ashlar
