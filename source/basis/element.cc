#include "basis/element.h"

#include "base/registry.h"
#include "basis/basis.h"
#include "basis/dense.h"
#include "basis/family.h"
#include "kernels/tensor_product.h"

#include <deal.II/base/scalar_polynomials_base.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_poly.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

int index_along(unsigned int index, int axis, int extent) {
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

template <int dim>
class ProductElement final : public dealii::FE_Poly<dim> {
public:
  using Element = dealii::FiniteElement<dim>;
  using Identities = std::vector<std::pair<unsigned int, unsigned int>>;

  ProductElement(std::string family, const Basis& basis)
      : dealii::FE_Poly<dim>(ProductPolynomials<dim>(basis), description(basis), std::vector(1, true),
                             {dealii::ComponentMask(1, true)}),
        family_(std::move(family)), basis_(&basis) {}

  std::string get_name() const override {
    return fmt::format("Ashlar<{}>({}, {})", dim, family_, this->degree);
  }
  std::unique_ptr<Element> clone() const override {
    return std::make_unique<ProductElement>(family_, *basis_);
  }

  /// Whether the function has a value on the face; one with only a slope there has not.
  bool has_support_on_face(unsigned int i, unsigned int face) const override {
    return basis_->line().ends.values(face % 2, index_along(i, face / 2, basis_->size())) != 0;
  }

  /// The functions that take part in a constant. Their coefficients in it are Basis::one(), not all 1.
  std::pair<dealii::Table<2, bool>, std::vector<unsigned int>> get_constant_modes() const override {
    dealii::Table<2, bool> modes(1, this->n_dofs_per_cell());
    for (unsigned int i = 0; i < this->n_dofs_per_cell(); ++i) {
      modes(0, i) = true;
      for (int axis = 0; axis < dim; ++axis)
        modes(0, i) &= std::abs(basis_->one()[index_along(i, axis, basis_->size())]) > 1e-10;
    }
    return {modes, {0}};
  }

  void get_interpolation_matrix(const Element& source, dealii::FullMatrix<double>& matrix) const override {
    const auto* other = dynamic_cast<const ProductElement*>(&source);
    AssertThrow(other != nullptr, typename Element::ExcInterpolationNotImplemented());
    matrix = kronecker([&](int) { return basis_->projection_from(*other->basis_).matrix(); });
  }

  const dealii::FullMatrix<double>&
  get_prolongation_matrix(unsigned int child, const dealii::RefinementCase<dim>& cut) const override {
    expect_isotropic(cut);
    return prolongations_.get(child,
                              [&] { return kronecker([&](int axis) { return to_child(child, axis); }); });
  }

  /// The children's parts add up to the L² projection.
  const dealii::FullMatrix<double>&
  get_restriction_matrix(unsigned int child, const dealii::RefinementCase<dim>& cut) const override {
    expect_isotropic(cut);
    const kernels::Matrix& mass = basis_->line().mass.matrix();
    const kernels::Matrix half_mass(mass.rows(), mass.rows(), [&](int i, int j) { return mass(i, j) / 2; });
    return restrictions_.get(child, [&] {
      return kronecker(
          [&](int axis) { return inverse(mass) * to_child(child, axis).transposed() * half_mass; });
    });
  }

  // No DoF is shared with a neighbour, so there is nothing to identify or constrain.
  bool hp_constraints_are_implemented() const override { return true; }
  Identities hp_vertex_dof_identities(const Element& /*other*/) const override { return {}; }
  Identities hp_line_dof_identities(const Element& /*other*/) const override { return {}; }
  Identities hp_quad_dof_identities(const Element& /*other*/, unsigned int /*face*/) const override {
    return {};
  }
  void get_face_interpolation_matrix(const Element& /*source*/, dealii::FullMatrix<double>& /*matrix*/,
                                     unsigned int /*face*/) const override {}
  void get_subface_interpolation_matrix(const Element& /*source*/, unsigned int /*subface*/,
                                        dealii::FullMatrix<double>& /*matrix*/,
                                        unsigned int /*face*/) const override {}

  dealii::FiniteElementDomination::Domination
  compare_for_domination(const Element& other, unsigned int codimension) const override {
    using enum dealii::FiniteElementDomination::Domination;
    if (codimension > 0)
      return no_requirements;
    if (this->degree == other.degree)
      return either_element_can_dominate;
    return this->degree < other.degree ? this_element_dominates : other_element_dominates;
  }

private:
  static dealii::FiniteElementData<dim> description(const Basis& basis) {
    std::vector<unsigned int> dofs_per_object(dim + 1);
    dofs_per_object[dim] = kernels::power(basis.size(), dim);
    return {dofs_per_object, 1, static_cast<unsigned int>(basis.degree()),
            dealii::FiniteElementData<dim>::L2};
  }

  static void expect_isotropic(const dealii::RefinementCase<dim>& cut) {
    AssertThrow(cut == dealii::RefinementCase<dim>::isotropic_refinement,
                dealii::ExcMessage("Ashlar's elements are refined along all axes at once."));
  }

  kernels::Matrix to_child(unsigned int child, int axis) const {
    return basis_->projection_from(*basis_, Interval{}.half(index_along(child, axis, 2))).matrix();
  }

  static dealii::FullMatrix<double> kronecker(const std::function<kernels::Matrix(int axis)>& factor_along) {
    std::array<kernels::Matrix, dim> factors;
    for (int axis = 0; axis < dim; ++axis)
      factors[axis] = factor_along(axis);
    const int rows = factors[0].rows();
    const int columns = factors[0].columns();
    dealii::FullMatrix<double> product(kernels::power(rows, dim), kernels::power(columns, dim));
    for (unsigned int i = 0; i < product.m(); ++i)
      for (unsigned int j = 0; j < product.n(); ++j) {
        product(i, j) = 1;
        for (int axis = 0; axis < dim; ++axis)
          product(i, j) *= factors[axis](index_along(i, axis, rows), index_along(j, axis, columns));
      }
    return product;
  }

  std::string family_;
  const Basis* basis_;
  Memo<unsigned int, dealii::FullMatrix<double>> prolongations_;
  Memo<unsigned int, dealii::FullMatrix<double>> restrictions_;
};

} // namespace

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> make_element(const std::string& family, int degree) {
  if (Registry<Family>::get(family).is_fe_dgq)
    return std::make_unique<dealii::FE_DGQ<dim>>(degree);
  return std::make_unique<ProductElement<dim>>(family, Basis::get(family, degree));
}

template std::unique_ptr<dealii::FiniteElement<1>> make_element(const std::string&, int);
template std::unique_ptr<dealii::FiniteElement<2>> make_element(const std::string&, int);
template std::unique_ptr<dealii::FiniteElement<3>> make_element(const std::string&, int);

} // namespace ashlar
