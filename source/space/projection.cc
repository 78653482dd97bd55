#include "space/projection.h"

#include "space/grid.h"

namespace ashlar {
namespace {

double* scratch_between(int dim, const Basis& from, const Basis& to) {
  thread_local std::vector<double> scratch;
  scratch.resize(
      std::max<std::size_t>(scratch.size(), 2 * kernels::power(std::max(from.size(), to.size()), dim)));
  return scratch.data();
}

} // namespace

void project_cell(int dim, const Basis& from, const double* coefficients, const Basis& to, double* result,
                  std::optional<int> child) {
  std::array<kernels::MatrixView<double>, 3> factors;
  for (int axis = 0; axis < dim; ++axis)
    factors[axis] =
        to.projection_from(from, child ? Interval{}.half(*child >> axis & 1) : Interval{}).forward();

  kernels::contract_all<double>(std::span(factors).first(dim), kernels::cube(from.size(), dim), coefficients,
                                result, scratch_between(dim, from, to));
}

void add_to_parent(int dim, const Basis& from, const double* coefficients, int child, const Basis& to,
                   double* result) {
  static const Memo<std::tuple<const Basis*, const Basis*, int>, kernels::Factor> known;
  std::array<kernels::MatrixView<double>, 3> factors;
  for (int axis = 0; axis < dim; ++axis) {
    const int half = child >> axis & 1;
    factors[axis] =
        known
            .get({&from, &to, half},
                 [&] {
                   // Between orthonormal bases it is the transpose of the way down.
                   const Basis& fine = Basis::legendre(from.degree());
                   const Basis& coarse = Basis::legendre(to.degree());
                   const kernels::Factor& down = fine.projection_from(coarse, Interval{}.half(half));
                   const kernels::Matrix up(to.size(), from.size(),
                                            [&](int i, int j) { return down(j, i) / 2; });
                   return to.projection_from(coarse).matrix() * up * fine.projection_from(from).matrix();
                 })
            .forward();
  }

  kernels::contract_all<double>(std::span(factors).first(dim), kernels::cube(from.size(), dim), coefficients,
                                result, scratch_between(dim, from, to), kernels::Write::add);
}

void interpolate_cell(int dim, std::span<const double> values, const Basis& basis, double* result) {
  std::vector<double> weighted;
  Grid(dim, Rule::gauss(basis.size())).weights(weighted);
  std::ranges::transform(weighted, values, weighted.begin(), std::multiplies{});
  project_cell(dim, Basis::gauss_deltas(basis.size()), weighted.data(), basis, result);
}

} // namespace ashlar
