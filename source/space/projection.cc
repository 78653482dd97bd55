#include "space/projection.h"

#include "space/grid.h"

namespace ashlar {

void project_cell(int dim, const Basis& from, const double* coefficients, const Basis& to, double* result,
                  std::optional<int> child) {
  std::array<kernels::MatrixView<double>, 3> factors;
  for (int axis = 0; axis < dim; ++axis)
    factors[axis] =
        to.projection_from(from, child ? Interval{}.half(*child >> axis & 1) : Interval{}).forward();
  std::vector<double> scratch(2 * kernels::power(std::max(from.size(), to.size()), dim));
  kernels::contract_all<double>(std::span(factors).first(dim), kernels::cube(from.size(), dim), coefficients,
                                result, scratch.data());
}

void interpolate_cell(int dim, std::span<const double> values, const Basis& basis, double* result) {
  std::vector<double> weighted;
  Grid(dim, Rule::gauss(basis.size())).weights(weighted);
  std::ranges::transform(weighted, values, weighted.begin(), std::multiplies{});
  project_cell(dim, Basis::gauss_deltas(basis.size()), weighted.data(), basis, result);
}

} // namespace ashlar
