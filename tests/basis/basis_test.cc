#include "base/registry.h"
#include "basis/basis.h"
#include "basis/element.h"
#include "basis/family.h"
#include "support/runs.h"

#include <deal.II/fe/fe_dgq.h>

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

TEST(Bases, MassMatricesHaveTheirKnownConditionNumbers) {
  const std::array degrees{3, 4, 6, 8, 10, 12};
  const std::array plain{76., 574., 5.8e3, 3.0e4, 1.1e5, 3.0e5};
  const std::array orthogonal{13., 6.3, 3.4, 2.5, 2.1, 1.9};
  for (std::size_t k = 0; k < degrees.size(); ++k) {
    EXPECT_NEAR(Basis::get("c1", degrees[k]).condition() / plain[k], 1, 0.05);
    EXPECT_NEAR(Basis::get("c1-orthogonal", degrees[k]).condition() / orthogonal[k], 1, 0.05);
  }
}

TEST(Bases, C1FamiliesHaveTwoTraceLayers) {
  for (const std::string& family : all_bases)
    for (int degree = 1; degree <= kernels::highest_degree; ++degree)
      EXPECT_EQ(Basis::get(family, degree).line().layers, family.starts_with("c1") ? 2 : degree + 1)
          << family << degree;
}

TEST(Bases, OrthogonalBubblesCoupleWithNothingInTheMass) {
  const kernels::Line& line = Basis::get(default_family, 12).line();
  for (int i = 2; i < line.size - 2; ++i)
    for (int j = 0; j < line.size; ++j)
      EXPECT_NEAR(line.mass(i, j), i == j ? 1 : 0, 1e-14);
}

TEST(Bases, EachHoldsThePolynomialsOfItsDegree) {
  for (const std::string& family : all_bases)
    for (const int degree : {1, 2, 3, 7, 12, kernels::highest_degree}) {
      const Basis& basis = Basis::get(family, degree);
      const kernels::Factor& embedding = basis.projection_from(Basis::legendre(degree));
      for (const double x : {0., 0.3, 1.}) {
        double value = 0;
        for (int i = 0; i <= degree; ++i)
          value += embedding(i, degree) * basis.derivative(i, 0, x);
        EXPECT_NEAR(value, std::sqrt(2 * degree + 1) * std::legendre(degree, 2 * x - 1), 2e-11)
            << family << degree;
      }
    }
}

TEST(Bases, LagrangeIsDealIIs) {
  const dealii::FE_DGQ<1> theirs(7);
  for (int i = 0; i <= 7; ++i)
    EXPECT_NEAR(Basis::get("lagrange", 7).derivative(i, 0, 0.37),
                theirs.shape_value(i, dealii::Point<1>(0.37)), 1e-13);
}

template <int dim>
double value_of(const dealii::FiniteElement<dim>& element, const dealii::Vector<double>& function,
                const dealii::Point<dim>& point) {
  double sum = 0;
  for (unsigned i = 0; i < function.size(); ++i)
    sum += function[i] * element.shape_value(i, point);
  return sum;
}

TEST(Elements, TransfersKeepTheFunction) {
  const auto element = make_element<2>("c1-orthogonal", 5);
  const auto higher = make_element<2>("c1", 7);
  dealii::Vector<double> parent(element->n_dofs_per_cell());
  for (unsigned i = 0; i < parent.size(); ++i)
    parent[i] = std::sin(i * i);
  const dealii::Point<2> point(0.3, 0.8);

  dealii::Vector<double> restricted(parent.size());
  for (unsigned number = 0; number < 4; ++number) {
    dealii::Vector<double> child(parent.size());
    element->get_prolongation_matrix(number).vmult(child, parent);
    EXPECT_NEAR(value_of(*element, child, point),
                value_of(*element, parent, dealii::GeometryInfo<2>::child_to_cell_coordinates(point, number)),
                1e-11);
    element->get_restriction_matrix(number).vmult_add(restricted, child);
  }
  restricted -= parent;
  EXPECT_LT(restricted.linfty_norm(), 1e-12);

  dealii::FullMatrix<double> raise(higher->n_dofs_per_cell(), parent.size());
  higher->get_interpolation_matrix(*element, raise);
  dealii::Vector<double> raised(raise.m());
  raise.vmult(raised, parent);
  EXPECT_NEAR(value_of(*higher, raised, point), value_of(*element, parent, point), 1e-10);
}

TEST(Elements, DerivativesMatchDifferences) {
  const auto element = make_element<3>("c1-orthogonal", 4);
  const dealii::Point<3> point(0.2, 0.5, 0.9);
  const dealii::Tensor<1, 3> step({1e-6, -2e-6, 3e-6});
  for (unsigned i = 0; i < element->n_dofs_per_cell(); i += 7) {
    EXPECT_NEAR(element->shape_grad(i, point) * step * 2,
                element->shape_value(i, point + step) - element->shape_value(i, point - step), 1e-11);
    EXPECT_LT((element->shape_grad_grad(i, point) * step * 2 - element->shape_grad(i, point + step) +
               element->shape_grad(i, point - step))
                  .norm(),
              1e-10);
  }
}

TEST(Elements, OnlyOneLayerHasSupportOnAFace) {
  const auto element = make_element<2>("c1", 6)->clone();
  EXPECT_EQ(element->get_name(), "FE_DGQC1<2>(6)");
  for (unsigned i = 0; i < element->n_dofs_per_cell(); ++i) {
    EXPECT_EQ(element->has_support_on_face(i, 1), i % 7 == 6);
    EXPECT_EQ(element->get_constant_modes().first(0, i), i % 7 % 6 == 0 && i / 7 % 6 == 0);
  }
}

const Registry<Family>::Entry bernstein("bernstein-for-tests", "powers of the two linear functions",
                                        {[](int degree) {
                                          std::vector<Polynomial> functions(degree + 1, Polynomial(1));
                                          for (int i = 0; i <= degree; ++i)
                                            for (int k = 0; k < degree; ++k)
                                              functions[i] =
                                                  functions[i] * (1 + Polynomial::x() * (k < i ? 1 : -1)) / 2;
                                          return functions;
                                        }});

TEST(Bases, AnotherFamilyTakesAFewLines) {
  const double wanted = solve_with(hp_box + tight).errors->h1;
  EXPECT_NEAR(
      solve_with(hp_box + tight + Settings{{"Discretization/Basis", "bernstein-for-tests"}}).errors->h1,
      wanted, 1e-10);
}

} // namespace
} // namespace ashlar::test
