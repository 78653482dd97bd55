#pragma once

#include "basis/basis.h"
#include "kernels/tensor_product.h"

#include <deal.II/base/scalar_polynomials_base.h>

namespace ashlar {

inline int index_along(unsigned int index, int axis, int extent) {
  return static_cast<int>(index) / kernels::power(extent, axis) % extent;
}

/// deal.II's TensorProductPolynomials would take monomial coefficients, which lose half their digits.
template <int dim>
class ProductPolynomials final : public dealii::ScalarPolynomialsBase<dim> {
public:
  using Point = dealii::Point<dim>;
  template <int order>
  using Derivative = dealii::Tensor<order, dim>;

  explicit ProductPolynomials(const Basis& basis)
      : dealii::ScalarPolynomialsBase<dim>(basis.degree(), kernels::power(basis.size(), dim)),
        basis_(&basis) {
    const Basis& legendre = Basis::legendre(basis.degree());
    series_[0] = legendre.projection_from(basis).matrix();
    for (std::size_t order = 1; order < series_.size(); ++order)
      series_[order] = legendre.line().advection.matrix() * series_[order - 1];
  }

  void evaluate(const Point& point, std::vector<double>& values, std::vector<Derivative<1>>& first,
                std::vector<Derivative<2>>& second, std::vector<Derivative<3>>& third,
                std::vector<Derivative<4>>& fourth) const override {
    const Factors factors = factors_at(point, second.empty() && third.empty() && fourth.empty() ? 1 : 4);
    for (unsigned int i = 0; i < values.size(); ++i)
      values[i] = product(factors, i, {});
    const auto fill = [&]<int order>(std::vector<Derivative<order>>& all) {
      for (unsigned int i = 0; i < all.size(); ++i)
        all[i] = derivative<order>(factors, i);
    };
    fill(first);
    fill(second);
    fill(third);
    fill(fourth);
  }

  double compute_value(unsigned int i, const Point& p) const override {
    return product(factors_at(p, 0), i, {});
  }
  Derivative<1> compute_1st_derivative(unsigned int i, const Point& p) const override { return at<1>(i, p); }
  Derivative<2> compute_2nd_derivative(unsigned int i, const Point& p) const override { return at<2>(i, p); }
  Derivative<3> compute_3rd_derivative(unsigned int i, const Point& p) const override { return at<3>(i, p); }
  Derivative<4> compute_4th_derivative(unsigned int i, const Point& p) const override { return at<4>(i, p); }
  Derivative<1> compute_grad(unsigned int i, const Point& p) const override { return at<1>(i, p); }
  Derivative<2> compute_grad_grad(unsigned int i, const Point& p) const override { return at<2>(i, p); }

  std::string name() const override { return "ProductPolynomials"; }
  std::unique_ptr<dealii::ScalarPolynomialsBase<dim>> clone() const override {
    return std::make_unique<ProductPolynomials>(*this);
  }

private:
  /// Per axis, a row for each order of derivative.
  using Factors = std::array<std::array<std::array<double, kernels::highest_degree + 1>, 5>, dim>;

  Factors factors_at(const Point& point, int highest_order) const {
    const int n = basis_->size();
    Factors factors{};
    for (int axis = 0; axis < dim; ++axis) {
      const double x = 2 * point[axis] - 1;
      double previous = 0;
      double legendre = 1;
      for (int k = 0; k < n; ++k) {
        for (int order = 0; order <= highest_order; ++order)
          for (int i = 0; i < n; ++i)
            factors[axis][order][i] += series_[order](k, i) * std::sqrt(2 * k + 1) * legendre;
        previous = std::exchange(legendre, ((2 * k + 1) * x * legendre - k * previous) / (k + 1));
      }
    }
    return factors;
  }

  double product(const Factors& factors, unsigned int i, const std::array<int, dim>& orders) const {
    double result = 1;
    for (int axis = 0; axis < dim; ++axis, i /= basis_->size())
      result *= factors[axis][orders[axis]][i % basis_->size()];
    return result;
  }

  template <int order>
  Derivative<order> derivative(const Factors& factors, unsigned int i) const {
    Derivative<order> result;
    for (unsigned int entry = 0; entry < Derivative<order>::n_independent_components; ++entry) {
      dealii::TableIndices<order> axes;
      std::array<int, dim> orders{};
      for (int k = 0; k < order; ++k)
        ++orders[axes[k] = index_along(entry, k, dim)];
      result[axes] = product(factors, i, orders);
    }
    return result;
  }

  template <int order>
  Derivative<order> at(unsigned int i, const Point& point) const {
    return derivative<order>(factors_at(point, order), i);
  }

  const Basis* basis_;
  /// For each order of derivative, the functions' Legendre coefficients as columns.
  std::array<kernels::Matrix, 5> series_;
};

} // namespace ashlar
