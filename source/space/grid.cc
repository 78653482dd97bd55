#include "space/grid.h"

namespace ashlar {
namespace {

constexpr int largest_tensor = kernels::power(kernels::longest_axis, 3);

std::array<const Rule*, 3> rules_on_face(int dim, const FaceSide& side, int n) {
  static const std::array ends{&Rule::point(0), &Rule::point(1)};
  std::array<const Rule*, 3> rules{};
  rules[side.normal_axis()] = ends[side.end()];
  for (int k = 0; k + 1 < dim; ++k)
    rules[side.axes[k].axis] = &Rule::gauss(n, side.axes[k].interval());
  return rules;
}

double* grid_scratch() {
  thread_local std::vector<double> scratch(3 * largest_tensor);
  return scratch.data();
}

} // namespace

Grid::Grid(int dim, const Rule& rule) : Grid(dim, {&rule, &rule, &rule}) {}

Grid::Grid(int dim, const std::array<const Rule*, 3>& rules, std::optional<int> face_number)
    : dim_(dim), size_(1), rules_(rules), face_number_(face_number) {
  for (int axis = 0; axis < dim; ++axis)
    size_ *= rules[axis]->size();
}

Grid::Grid(int dim, const FaceSide& side, int n) : Grid(dim, rules_on_face(dim, side, n), side.number) {
  if (dim == 3 && side.axes[0].axis > side.axes[1].axis)
    swapped_extent_ = n;
}

void Grid::weights(std::vector<double>& result) const {
  result.resize(size_);
  result[0] = 1;
  for (int axis = 0, done = 1; axis < dim_; done *= rule(axis++).size())
    for (int q = rule(axis).size() - 1; q >= 0; --q)
      for (int i = 0; i < done; ++i)
        result[q * done + i] = result[i] * rule(axis).weights[q];
  reorder(result.data());
}

const kernels::Factor& Grid::factor(const Basis& basis, int axis, int derivative) const {
  const kernels::Table& table = basis.table(rule(axis));
  return axis == derivative ? table.slopes : table.values;
}

void Grid::evaluate(const Basis& basis, int derivative, const double* coefficients, double* at_points) const {
  std::array<kernels::MatrixView<double>, 3> factors;
  for (int axis = 0; axis < dim_; ++axis)
    factors[axis] = factor(basis, axis, derivative).forward();
  kernels::contract_all<double>(std::span(factors).first(dim_), kernels::cube(basis.size(), dim_),
                                coefficients, at_points, grid_scratch());
  reorder(at_points);
}

void Grid::integrate(const Basis& basis, int derivative, const double* at_points,
                     double* coefficients) const {
  std::array<kernels::MatrixView<double>, 3> factors;
  kernels::Shape shape{1, 1, 1};
  for (int axis = 0; axis < dim_; ++axis) {
    factors[axis] = factor(basis, axis, derivative).backward();
    shape[axis] = rule(axis).size();
  }
  if (swapped_extent_ > 0) {
    double* const copy = grid_scratch() + 2 * largest_tensor;
    std::copy_n(at_points, size_, copy);
    reorder(copy);
    at_points = copy;
  }
  kernels::contract_all<double>(std::span(factors).first(dim_), shape, at_points, coefficients,
                                grid_scratch(), kernels::Write::add);
}

std::vector<int> functions_on(int dim, const Basis& basis, const FaceSide& side) {
  std::vector<int> indices;
  const int stride = kernels::power(basis.size(), side.normal_axis());
  for (int i = 0; i < kernels::power(basis.size(), dim); ++i)
    if (basis.line().ends.values(side.end(), i / stride % basis.size()) != 0)
      indices.push_back(i);
  return indices;
}

const std::vector<double>& gauss_weights(int axes, int n) {
  static const Memo<std::pair<int, int>, std::vector<double>> known;
  return known.get({axes, n}, [&] {
    std::vector<double> weights{1};
    if (axes > 0)
      Grid(axes, Rule::gauss(n)).weights(weights);
    return weights;
  });
}

} // namespace ashlar
