#include "adapt/reference.h"

#include "space/grid.h"
#include "space/projection.h"

namespace ashlar {
namespace {

/// The norm is a sum of squares: of the values, and of the derivative along each axis.
double weight_of(const BoxNorm& norm, int derivative) {
  return derivative == Grid::value ? norm.mass : norm.stiffness[derivative];
}

void differentiate(int dim, int size, const double* series, int derivative, std::vector<double>& result) {
  result.assign(series, series + kernels::power(size, dim));
  if (derivative != Grid::value)
    kernels::contract(Basis::legendre(size - 1).line().advection.forward(), derivative,
                      kernels::cube(size, dim), result.data(), result.data());
}

/// Adds each term of a derivative's series to all degrees that cannot hold it, but for summing from the top.
void add_by_degree(int dim, int size, const double* terms, int derivative, double weight, Ladder& losses) {
  const kernels::Shape shape = kernels::cube(size, dim);
  // First by the degree that the other axes need, and the index along the first: those loops are SIMD.
  std::array<double, (kernels::longest_axis + 1) * kernels::longest_axis> sums;
  std::fill_n(sums.begin(), (size + 1) * size, 0);
  for (int k = 0; k < shape[2]; ++k)
    for (int j = 0; j < shape[1]; ++j, terms += size) {
      double* const row =
          &sums[size * std::max(j + (derivative == 1 ? 1 : 0), k + (derivative == 2 ? 1 : 0))];
#pragma omp simd simdlen(4)
      for (int i = 0; i < size; ++i)
        row[i] += terms[i] * terms[i];
    }
  for (int across = 0; across <= (dim > 1 ? size : 0); ++across)
    for (int i = 0; i < size; ++i)
      if (const int needed = std::max(i + (derivative == 0 ? 1 : 0), across); needed > 0)
        losses[needed - 1] += weight * sums[size * across + i];
}

void sum_from_top(Ladder& losses) {
  std::partial_sum(losses.rbegin(), losses.rend(), losses.rbegin());
}

/// Hidden error is taken to fall with a power of the points per length, whether h or p brings them.
Ladder with_hidden(Ladder ladder, double hidden, double modelling, double points_now, int highest_degree) {
  ladder.resize(highest_degree + 1);
  for (int degree = 0; degree <= highest_degree; ++degree)
    ladder[degree] += modelling + hidden * std::min(std::pow(points_now / (degree + 1), 4), 1.);
  return ladder;
}

Ladder with_burden(Ladder ladder, const Reference& reference, std::size_t index) {
  if (index < reference.burdens.size())
    for (std::size_t degree = 0; degree < std::min(ladder.size(), reference.burdens[index].size()); ++degree)
      ladder[degree] += reference.burdens[index][degree];
  return ladder;
}

} // namespace

BoxNorm BoxNorm::on_child(int dim, int levels) const {
  BoxNorm child{stiffness, std::ldexp(mass, -dim * levels)};
  for (double& entry : child.stiffness)
    entry = std::ldexp(entry, (2 - dim) * levels);
  return child;
}

/// Each derivative is cut off by itself. That bounds the error of the best approximation from below, and
/// closely.
Ladder tails_of(int dim, int size, const double* series, const BoxNorm& norm) {
  Ladder tails(size);
  thread_local std::vector<double> terms;
  for (int derivative = norm.mass > 0 ? Grid::value : 0; derivative < dim; ++derivative) {
    differentiate(dim, size, series, derivative, terms);
    add_by_degree(dim, size, terms.data(), derivative, weight_of(norm, derivative), tails);
  }
  sum_from_top(tails);
  return tails;
}

/// By pairs of degrees, since symmetry can make every other one vanish.
double continuation_of(const Ladder& tails) {
  const int last = static_cast<int>(tails.size()) - 1;
  const double top = tails[last - 2];
  const double below = tails[std::max(last - 4, 0)] - top;
  constexpr double slowest = 0.7;
  const double ratio = top < slowest * below ? top / below : slowest;
  return top * ratio / (1 - ratio);
}

Ladder ladder_of(int dim, const Reference& reference, int highest_degree) {
  return with_burden(with_hidden(tails_of(dim, reference.size, reference.series.data(), reference.norm),
                                 reference.hidden_error(), reference.modelling, reference.degree + 1,
                                 highest_degree),
                     reference, 1 << dim);
}

Ladder ladder_of_child(int dim, const Reference& reference, int child, int highest_degree) {
  const Basis& legendre = Basis::legendre(reference.size - 1);
  std::vector<double> series(reference.series.size());
  project_cell(dim, legendre, reference.series.data(), legendre, series.data(), child);
  return with_burden(with_hidden(tails_of(dim, reference.size, series.data(), reference.norm.on_child(dim)),
                                 reference.hidden[child], reference.modelling / (2 << dim),
                                 0.5 * (reference.degree + 1), highest_degree),
                     reference, child);
}

Ladder ladder_of_parent(int dim, std::span<const Reference* const> children, int highest_degree) {
  const int size = highest_degree + 1;
  const Basis& legendre = Basis::legendre(highest_degree);
  Ladder tails(size);
  std::vector<std::vector<double>> terms(children.size());
  std::vector<double> back;
  for (int derivative = children[0]->norm.mass > 0 ? Grid::value : 0; derivative < dim; ++derivative) {
    std::vector<double> whole(kernels::power(size, dim));
    double weight = 0;
    for (int c = 0; const Reference* child : children) {
      differentiate(dim, child->size, child->series.data(), derivative, terms[c]);
      add_to_parent(dim, Basis::legendre(child->size - 1), terms[c].data(), c, legendre, whole.data());
      weight += weight_of(child->norm, derivative);
      ++c;
    }
    add_by_degree(dim, size, whole.data(), derivative, weight, tails);

    // What no degree holds is found as a difference of functions, since one of energies would cancel.
    for (int c = 0; const Reference* child : children) {
      const Basis& common = Basis::legendre(std::max(size, child->size) - 1);
      back.resize(2 * kernels::power(common.size(), dim));
      double* const own = back.data() + back.size() / 2;
      project_cell(dim, legendre, whole.data(), common, back.data(), c);
      project_cell(dim, Basis::legendre(child->size - 1), terms[c++].data(), common, own);
      for (std::size_t i = 0; i < back.size() / 2; ++i)
        tails.back() += weight_of(child->norm, derivative) * (own[i] - back[i]) * (own[i] - back[i]);
    }
  }
  int outer_degree = highest_degree;
  for (const Reference* child : children) {
    tails.back() += child->hidden_error() + 2 * child->modelling;
    outer_degree = std::min(outer_degree, child->outer_degree);
  }
  sum_from_top(tails);
  constexpr double layer_share = 0.1; // what a face cannot hold costs a layer along it
  for (int degree = outer_degree + 1; degree <= highest_degree; ++degree)
    tails[degree] = std::lerp(tails[degree], tails[outer_degree], layer_share);
  return tails;
}

} // namespace ashlar
