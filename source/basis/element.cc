#include "basis/element.h"

#include "base/registry.h"
#include "basis/dense.h"
#include "basis/family.h"
#include "basis/product_polynomials.h"

#include <ashlar/base/errors.h>
#include <ashlar/basis/elements.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nothing.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

const Basis& basis_in_range(const std::string& class_name, const std::string& family, unsigned int degree) {
  if (degree < 1 || degree > kernels::highest_degree)
    throw InputError(
        fmt::format("{} has the degrees 1 to {}, not {}", class_name, kernels::highest_degree, degree));
  return Basis::get(family, static_cast<int>(degree));
}

template <int dim>
dealii::FiniteElementData<dim> discontinuous_layout(const Basis& basis) {
  std::vector<unsigned int> dofs_per_object(dim + 1);
  dofs_per_object[dim] = kernels::power(basis.size(), dim);
  return {dofs_per_object, 1, static_cast<unsigned int>(basis.degree()), dealii::FiniteElementData<dim>::L2};
}

template <int dim>
dealii::FullMatrix<double> kronecker(const std::function<Matrix(int axis)>& factor_along) {
  std::array<Matrix, dim> factors;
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

template <int dim>
Interval part_of_parent(unsigned int child, const dealii::RefinementCase<dim>& cut, int axis) {
  const auto end = [&](double unit) {
    dealii::Point<dim> point;
    point[axis] = unit;
    return dealii::GeometryInfo<dim>::child_to_cell_coordinates(point, child, cut)[axis];
  };
  return {end(0), end(1)};
}

/// For the families that have no public class, such as an app's.
template <int dim>
class AnyFamily final : public FE_DGQProduct<dim> {
public:
  AnyFamily(const std::string& family, unsigned int degree)
      : FE_DGQProduct<dim>("Ashlar", family, degree), family_(family) {}

  std::string get_name() const override {
    return fmt::format("Ashlar<{}>({}, {})", dim, family_, this->degree);
  }
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override {
    return std::make_unique<AnyFamily>(family_, this->degree);
  }

private:
  std::string family_;
};

} // namespace

template <int dim>
struct FE_DGQProduct<dim>::Transfers {
  using ByCutAndChild = Memo<std::pair<std::uint8_t, unsigned int>, dealii::FullMatrix<double>>;
  ByCutAndChild prolongations;
  ByCutAndChild restrictions;
  Matrix from_gauss_points;
};

template <int dim>
FE_DGQProduct<dim>::FE_DGQProduct(const std::string& class_name, const std::string& family,
                                  unsigned int degree)
    : FE_DGQProduct(class_name, basis_in_range(class_name, family, degree)) {}

template <int dim>
FE_DGQProduct<dim>::FE_DGQProduct(std::string class_name, const Basis& basis)
    : dealii::FE_Poly<dim>(ProductPolynomials<dim>(basis), discontinuous_layout<dim>(basis),
                           std::vector(1, true), {dealii::ComponentMask(1, true)}),
      class_name_(std::move(class_name)), basis_(&basis) {
  // Clones are frequent, so those of one basis share their matrices.
  static const Memo<const Basis*, Transfers> of_each_basis;
  transfers_ = &of_each_basis.get(&basis, [&] {
    return Transfers{{}, {}, inverse(basis.line().at_gauss_points.matrix())};
  });
  this->generalized_support_points = dealii::QGauss<dim>(basis.size()).get_points();
}

template <int dim>
std::string FE_DGQProduct<dim>::get_name() const {
  return fmt::format("{}<{}>({})", class_name_, dim, this->degree);
}

template <int dim>
bool FE_DGQProduct<dim>::has_support_on_face(unsigned int shape_index, unsigned int face_index) const {
  return basis_->line().ends.values(face_index % 2,
                                    index_along(shape_index, face_index / 2, basis_->size())) != 0;
}

template <int dim>
std::pair<dealii::Table<2, bool>, std::vector<unsigned int>> FE_DGQProduct<dim>::get_constant_modes() const {
  dealii::Table<2, bool> modes(1, this->n_dofs_per_cell());
  for (unsigned int i = 0; i < this->n_dofs_per_cell(); ++i) {
    modes(0, i) = true;
    for (int axis = 0; axis < dim; ++axis)
      modes(0, i) &= std::abs(basis_->one()[index_along(i, axis, basis_->size())]) > 1e-10;
  }
  return {modes, {0}};
}

template <int dim>
void FE_DGQProduct<dim>::convert_generalized_support_point_values_to_dof_values(
    const std::vector<dealii::Vector<double>>& support_point_values,
    std::vector<double>& nodal_values) const {
  const int n = basis_->size();
  nodal_values.resize(this->n_dofs_per_cell());
  std::ranges::transform(support_point_values, nodal_values.begin(),
                         [](const dealii::Vector<double>& value) { return value[0]; });
  for (int axis = 0, stride = 1; axis < dim; ++axis, stride *= n) {
    const std::vector<double> before = nodal_values;
    for (int i = 0; i < std::ssize(before); ++i) {
      const int row = i / stride % n;
      nodal_values[i] = 0;
      for (int k = 0; k < n; ++k)
        nodal_values[i] += transfers_->from_gauss_points(row, k) * before[i + (k - row) * stride];
    }
  }
}

template <int dim>
void FE_DGQProduct<dim>::get_interpolation_matrix(const dealii::FiniteElement<dim>& source,
                                                  dealii::FullMatrix<double>& matrix) const {
  if (const auto* other = dynamic_cast<const FE_DGQProduct*>(&source)) {
    matrix = kronecker<dim>([&](int) { return basis_->projection_from(*other->basis_).matrix(); });
    return;
  }
  matrix.reinit(this->n_dofs_per_cell(), source.n_dofs_per_cell());
  if (source.n_dofs_per_cell() == 0)
    return;
  AssertThrow(dynamic_cast<const dealii::FE_Poly<dim>*>(&source) != nullptr &&
                  source.reference_cell() == this->reference_cell(),
              typename dealii::FiniteElement<dim>::ExcInterpolationNotImplemented());
  const int points = static_cast<int>(std::max(source.degree, this->degree)) + 1;
  const Basis& legendre = Basis::legendre(points - 1);
  const dealii::QGauss<dim> rule(points);
  dealii::FullMatrix<double> values(rule.size(), source.n_dofs_per_cell());
  for (unsigned int q = 0; q < values.m(); ++q)
    for (unsigned int j = 0; j < values.n(); ++j)
      values(q, j) = source.shape_value(j, rule.point(q));
  kronecker<dim>([&](int) {
    return basis_->projection_from(legendre).matrix() * inverse(legendre.line().at_gauss_points.matrix());
  }).mmult(matrix, values);
}

template <int dim>
const dealii::FullMatrix<double>&
FE_DGQProduct<dim>::get_prolongation_matrix(unsigned int child,
                                            const dealii::RefinementCase<dim>& refinement_case) const {
  return transfers_->prolongations.get({refinement_case, child}, [&] {
    return kronecker<dim>([&](int axis) {
      return basis_->projection_from(*basis_, part_of_parent(child, refinement_case, axis)).matrix();
    });
  });
}

template <int dim>
const dealii::FullMatrix<double>&
FE_DGQProduct<dim>::get_restriction_matrix(unsigned int child,
                                           const dealii::RefinementCase<dim>& refinement_case) const {
  return transfers_->restrictions.get({refinement_case, child}, [&] {
    return kronecker<dim>([&](int axis) {
      const Interval part = part_of_parent(child, refinement_case, axis);
      const Matrix& mass = basis_->line().mass.matrix();
      const Matrix childs_mass(mass.rows(), mass.rows(),
                               [&](int i, int j) { return mass(i, j) * (part.to - part.from); });
      return inverse(mass) * basis_->projection_from(*basis_, part).matrix().transposed() * childs_mass;
    });
  });
}

template <int dim>
dealii::FiniteElementDomination::Domination
FE_DGQProduct<dim>::compare_for_domination(const dealii::FiniteElement<dim>& other,
                                           unsigned int codim) const {
  using enum dealii::FiniteElementDomination::Domination;
  if (codim > 0)
    return no_requirements;
  if (const auto* nothing = dynamic_cast<const dealii::FE_Nothing<dim>*>(&other))
    return nothing->is_dominating() ? other_element_dominates : no_requirements;
  if (this->degree == other.degree)
    return either_element_can_dominate;
  return this->degree < other.degree ? this_element_dominates : other_element_dominates;
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> make_element(const std::string& family, int degree) {
  if (Registry<Family>::get(family).is_fe_dgq)
    return std::make_unique<dealii::FE_DGQ<dim>>(degree);
  if (family == default_family)
    return std::make_unique<FE_DGQC1Orthogonal<dim>>(degree);
  if (family == "c1")
    return std::make_unique<FE_DGQC1<dim>>(degree);
  if (family == "c1-legendre")
    return std::make_unique<FE_DGQC1Legendre<dim>>(degree);
  if (family == hierarchical_family)
    return std::make_unique<FE_DGQIntegratedLegendre<dim>>(degree);
  return std::make_unique<AnyFamily<dim>>(family, degree);
}

template class FE_DGQProduct<1>;
template class FE_DGQProduct<2>;
template class FE_DGQProduct<3>;
template std::unique_ptr<dealii::FiniteElement<1>> make_element(const std::string&, int);
template std::unique_ptr<dealii::FiniteElement<2>> make_element(const std::string&, int);
template std::unique_ptr<dealii::FiniteElement<3>> make_element(const std::string&, int);

} // namespace ashlar
