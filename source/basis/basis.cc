#include "basis/basis.h"

#include "base/registry.h"
#include "basis/dense.h"
#include "basis/family.h"

#include <cmath>

namespace ashlar {
namespace {

Polynomial unit_legendre(int degree) {
  return Polynomial::legendre(degree) * std::sqrt(2.L * degree + 1);
}

/// Differentiates the interpolant of values at the points, by the barycentric formula.
Matrix collocation_derivative(const std::vector<double>& points) {
  const int size = static_cast<int>(points.size());
  std::vector<long double> spread(size, 1);
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j)
      spread[i] *= i == j ? 1 : points[i] - points[j];
  return {size, size, [&](int i, int j) {
            if (i != j)
              return spread[i] / spread[j] / (points[i] - points[j]);
            long double sum = 0;
            for (int k = 0; k < size; ++k)
              sum += k == i ? 0 : 1.L / (points[i] - points[k]);
            return sum;
          }};
}

} // namespace

const Basis& Basis::get(const std::string& family, int degree) {
  static const Memo<std::pair<std::string, int>, Basis> bases;
  return bases.get({family, degree}, [&] { return Basis(Registry<Family>::get(family).functions(degree)); });
}

const Basis& Basis::legendre(int degree) {
  static const Memo<int, const Basis*> bases; // quicker to ask than by name
  return *bases.get(degree, [&] { return &get("legendre", degree); });
}

const Basis& Basis::gauss_deltas(int size) {
  static const Memo<int, Basis> bases;
  return bases.get(size, [&] {
    const Rule& rule = Rule::gauss(size);
    std::vector<Polynomial> functions(size);
    for (int k = 0; k < size; ++k)
      for (int q = 0; q < size; ++q)
        functions[q] = functions[q] + unit_legendre(k) * unit_legendre(k)(2.L * rule.points[q] - 1);
    return Basis(functions);
  });
}

const Basis& Basis::neumann_modes(int size) {
  static const Memo<int, Basis> bases;
  return bases.get(size, [&] { return Basis(stiffness_eigenfunctions(legendre(size - 1).functions_)); });
}

Basis::Basis(std::vector<Polynomial> functions) : functions_(std::move(functions)) {
  const int n = static_cast<int>(functions_.size());
  const auto products = [&](const auto& test, const auto& trial) {
    return Matrix(n, n, [&](int i, int j) { return mean_product(test(i), trial(j)); });
  };
  const auto value = [&](int i) { return functions_[i]; };
  const auto slope = [&](int i) { return functions_[i].derivative() * 2; };

  from_legendre_ = inverse(products(unit_legendre, value));
  for (int i = 0; i < n; ++i)
    one_.push_back(from_legendre_(i, 0));
  const Matrix inverse_mass = from_legendre_ * from_legendre_.transposed();

  line_.size = n;
  line_.ends = tabulate({0, 1});
  line_.value_layers = count_layers(line_.ends.values);
  line_.layers = std::max(line_.value_layers, count_layers(line_.ends.slopes));
  line_.at_gauss_points = tabulate(Rule::gauss(n).points).values;
  line_.collocation = collocation_derivative(Rule::gauss(n).points);
  line_.mass = products(value, value);
  line_.stiffness = inverse_mass * products(slope, slope);
  line_.advection = from_legendre_ * products(unit_legendre, slope);
  line_.lifts = {line_.ends.values.matrix() * inverse_mass, line_.ends.slopes.matrix() * inverse_mass};
}

double Basis::derivative(int i, int order, double x) const {
  Polynomial function = functions_[i];
  for (int k = 0; k < order; ++k)
    function = function.derivative() * 2;
  const auto result = static_cast<double>(function(2.L * x - 1));

  // A function that vanishes at an end must do so exactly: faces never read its coefficient.
  const bool at_an_end = x == 0 || x == 1;
  return at_an_end && result * result < 1e-26 * mean_product(function, function) ? 0 : result;
}

kernels::Table Basis::tabulate(const std::vector<double>& points) const {
  const auto of_order = [&](int order) {
    return Matrix(static_cast<int>(points.size()), size(),
                  [&](int q, int i) { return derivative(i, order, points[q]); });
  };
  return {of_order(0), of_order(1)};
}

int Basis::count_layers(const kernels::Factor& at_ends) const {
  int layers = 0;
  for (const int end : {0, 1})
    for (int i = 0; i < size(); ++i)
      if (at_ends(end, i) != 0)
        layers = std::max(layers, end == 0 ? i + 1 : size() - i);
  return layers;
}

const kernels::Table& Basis::table(const Rule& rule) const {
  return tables_.get(&rule, [&] { return tabulate(rule.points); });
}

const kernels::Factor& Basis::projection_from(const Basis& other, Interval part) const {
  return projections_.get({&other, part}, [&]() -> kernels::Factor {
    if (&other == this && part == Interval{})
      return identity(size());
    const int points = std::max(size(), other.size());
    const Rule& rule = Rule::gauss(points);
    const Matrix moments(size(), points, [&](int k, int q) {
      return rule.weights[q] * unit_legendre(k)(2.L * rule.points[q] - 1);
    });
    return from_legendre_ * (moments * other.table(Rule::gauss(points, part)).values.matrix());
  });
}

double Basis::condition() const {
  const Matrix& mass = line_.mass.matrix();
  const Matrix diagonal(size(), size(), [&](int i, int j) { return i == j ? mass(i, i) : 0; });
  const std::vector<double> values = eigenpairs(mass, diagonal).values;
  return values.back() / values.front();
}

} // namespace ashlar
