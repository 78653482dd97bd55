#include "forms/product_integral.h"

namespace ashlar {

ProductIntegral::Functions::Functions(int dim, const Basis& basis, const Grid& grid) : dim_(dim) {
  for (int axis = 0; axis < dim; ++axis)
    axes_[axis] = {axis, &basis.table(grid.rule(axis)), 0, basis.size(), kernels::power(basis.size(), axis)};
}

ProductIntegral::Functions::Functions(int dim, const Basis& basis, const Grid& grid, const FaceSide& side)
    : Functions(dim, basis, grid) {
  const std::array<Axis, 3> of_cell = axes_;
  for (int k = 0; k + 1 < dim; ++k)
    axes_[k] = of_cell[side.axes[k].axis];
  Axis& normal = axes_[dim - 1] = of_cell[side.normal_axis()];
  normal.first = basis.line().first_layer(side.end());
  normal.count = basis.line().layers;
}

std::vector<int> ProductIntegral::Functions::indices() const {
  std::vector<int> list;
  list.reserve(axes_[0].count * axes_[1].count * axes_[2].count);
  const auto along = [&](int k, int i) { return (axes_[k].first + i) * axes_[k].stride; };
  for (int c = 0; c < axes_[2].count; ++c)
    for (int b = 0; b < axes_[1].count; ++b)
      for (int a = 0; a < axes_[0].count; ++a)
        list.push_back(along(0, a) + along(1, b) + along(2, c));
  return list;
}

ProductIntegral::ProductIntegral(const Functions& test, const Functions& trial) : test_(test), trial_(trial) {
  int size = 1;
  int largest = 1;
  for (int k = 0; k < test.dim_; ++k) {
    const int pairs = test.axes_[k].count * trial.axes_[k].count;
    points_[k] = test.axes_[k].table->values.matrix().rows();
    size *= pairs;
    largest *= std::max(pairs, points_[k]);
  }
  sums_.resize(size);
  scratch_.resize(2 * largest);
  weights_.resize(points_[0] * points_[1] * points_[2]);
}

void ProductIntegral::add(int test_derivative, int trial_derivative,
                          const std::function<double(int)>& weight) {
  for (int q = 0; q < std::ssize(weights_); ++q)
    weights_[q] = weight(q);
  if (std::ranges::all_of(weights_, [](double value) { return value == 0; }))
    return;

  std::array<kernels::Matrix, 3> products;
  std::array<kernels::MatrixView<double>, 3> factors;
  for (int k = 0; k < test_.dim_; ++k) {
    const Functions::Axis& test = test_.axes_[k];
    const Functions::Axis& trial = trial_.axes_[k];
    const kernels::Factor& v = test.of_cell == test_derivative ? test.table->slopes : test.table->values;
    const kernels::Factor& u = trial.of_cell == trial_derivative ? trial.table->slopes : trial.table->values;
    products[k] = {test.count * trial.count, points_[k], [&](int pair, int q) {
                     return v(q, test.first + pair / trial.count) * u(q, trial.first + pair % trial.count);
                   }};
    factors[k] = products[k].view();
  }
  kernels::contract_all<double>(std::span(factors).first(test_.dim_), points_, weights_.data(), sums_.data(),
                                scratch_.data(), kernels::Write::add);
}

kernels::Matrix ProductIntegral::result() const {
  // A pair's place among the sums is the sum of a part from its row and a part from its column.
  const auto places = [&](const Functions& functions, bool is_test) {
    std::vector<int> list{0};
    for (int k = 0, stride = 1; k < test_.dim_; stride *= test_.axes_[k].count * trial_.axes_[k].count, ++k) {
      const std::size_t done = list.size();
      for (int i = 1; i < functions.axes_[k].count; ++i)
        for (std::size_t j = 0; j < done; ++j)
          list.push_back(list[j] + i * stride * (is_test ? trial_.axes_[k].count : 1));
    }
    return list;
  };
  const std::vector<int> rows = places(test_, true);
  const std::vector<int> columns = places(trial_, false);
  return {static_cast<int>(rows.size()), static_cast<int>(columns.size()),
          [&](int i, int j) { return sums_[rows[i] + columns[j]]; }};
}

} // namespace ashlar
