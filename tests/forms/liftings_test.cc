#include "forms/matrix_free.h"
#include "support/expect.h"
#include "support/random_problem.h"

#include <ashlar/forms/liftings.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

namespace ashlar::test {
namespace {

/// Sums `integrand(x, values of the vectors, gradient of the first)` over the domain, through deal.II.
template <int dim, typename Integrand>
double integrate_with(const DgSpace<dim>& space, const std::vector<const Vector*>& vectors,
                      const Integrand& integrand) {
  double sum = 0;
  for (const auto& cell : space.dof_handler().active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    dealii::FEValues<dim> inside(space.mapping(), cell->get_fe(),
                                 dealii::QGauss<dim>(cell->get_fe().degree + 2),
                                 dealii::update_values | dealii::update_gradients |
                                     dealii::update_quadrature_points | dealii::update_JxW_values);
    inside.reinit(cell);
    std::vector<std::vector<double>> values(vectors.size(), std::vector<double>(inside.n_quadrature_points));
    for (std::size_t k = 0; k < vectors.size(); ++k)
      inside.get_function_values(*vectors[k], values[k]);
    std::vector<dealii::Tensor<1, dim>> gradients(inside.n_quadrature_points);
    inside.get_function_gradients(*vectors[0], gradients);
    for (const unsigned q : inside.quadrature_point_indices())
      sum +=
          inside.JxW(q) * integrand(
                              inside.quadrature_point(q), [&](int k) { return values[k][q]; }, gradients[q]);
  }
  return mpi::sum(sum, MPI_COMM_WORLD);
}

double wild(const dealii::Point<2>& x) {
  return std::sin(90 * x[0] * x[0] + 70 * x[1]);
}

TEST(LiftingsParallel, CompleteTheBrokenGradientToTheWeakOne) {
  // ∫ (∇u + r([u]))·τ = −∫ u div τ for a smooth τ of the space, and l adds nothing since [τ] = 0.
  const DgSpace<2> space(parameters_of(hp_box));
  const Liftings<2> liftings(space);
  const Vector u = space.interpolate(wild);
  const auto r = liftings.r(liftings.jump(u));
  const auto l = liftings.l(std::vector(liftings.points().size(), 1.));
  const double defect = integrate_with(space, {&u, r.data(), &r[1], l.data(), &l[1]},
                                       [](const auto& x, const auto& value, const auto& gradient) {
                                         return (gradient[0] + value(1) + value(3)) * x[0] * x[0] * x[1] +
                                                (gradient[1] + value(2) + value(4)) * (x[1] - x[0]) +
                                                value(0) * (2 * x[0] * x[1] + 1);
                                       });
  EXPECT_NEAR(defect, 0, 1e-11);
}

TEST(LiftingsParallel, MakeTheEnergiesOfLdgAndBr2) {
  const Settings settings = hp_box + Settings{{"Discretization/Beta", "[0.3, -0.5]"},
                                              {"Discretization/Penalty", "1e-300"},
                                              {"Discretization/Lifting penalty", "5"}};
  const DgSpace<2> space(parameters_of(settings));
  const Liftings<2> liftings(space);
  const Vector u = space.interpolate(wild);
  const auto energy_of = [&](const std::string& method) {
    const Parameters parameters = parameters_of(settings + Settings{{"Discretization/Method", method}});
    const Problem<2> problem(describe_mesh(parameters, MPI_COMM_WORLD), parameters, MPI_COMM_WORLD);
    Vector product = u;
    MatrixFreeOperator<2>(Form<2>(problem.equation(), problem.space(), problem.scheme()))
        .apply(u.begin(), product.begin());
    return product * u;
  };

  const auto jumps = liftings.jump(u);
  std::vector<double> tilted;
  tilted.reserve(jumps.size());
  for (const auto& jump : jumps)
    tilted.push_back(0.3 * jump[0] - 0.5 * jump[1]);
  const auto r = liftings.r(jumps);
  const auto l = liftings.l(tilted);
  const double ldg = integrate_with(space, {&u, r.data(), &r[1], l.data(), &l[1]},
                                    [](const auto&, const auto& value, const auto& gradient) {
                                      return std::pow(gradient[0] + value(1) + value(3), 2) +
                                             std::pow(gradient[1] + value(2) + value(4), 2);
                                    });
  EXPECT_NEAR(ldg / energy_of("ldg"), 1, 1e-11);

  double squares = 0;
  for (std::size_t face = 0; face < liftings.face_count(); ++face)
    for (const auto& [cell, components] : liftings.r_e(face, jumps))
      for (const dealii::Vector<double>& component : components) {
        const dealii::QGauss<2> rule(cell->get_fe().degree + 1);
        for (unsigned q = 0; q < rule.size(); ++q) {
          double value = 0;
          for (unsigned i = 0; i < component.size(); ++i)
            value += component[i] * cell->get_fe().shape_value(i, rule.point(q));
          squares += rule.weight(q) * cell->measure() * value * value;
        }
      }
  const double br2 =
      5 * mpi::sum(squares, MPI_COMM_WORLD) +
      integrate_with(space, {&u, r.data(), &r[1]}, [](const auto&, const auto& value, const auto& gradient) {
        return gradient * gradient + 2 * (gradient[0] * value(1) + gradient[1] * value(2));
      });
  EXPECT_NEAR(br2 / energy_of("br2"), 1, 1e-11);
}

TEST(LiftingsParallel, LiftTheNormalToTheVolumeOnACurvedMesh) {
  // ∫ r(n)·x = −∫ n·x over the boundary, which is −3 |Ω|.
  const DgSpace<3> space(
      parameters_of({{"Mesh/Shape", "ball"}, {"Mesh/Dimension", "3"}, {"Discretization/Degree", "5"}}));
  const Liftings<3> liftings(space);
  Liftings<3>::VectorData normals;
  for (const auto& point : liftings.points())
    normals.push_back(point.normal * (point.at_boundary ? 1. : 0.));
  const auto r = liftings.r(normals);
  const double moment =
      integrate_with(space, {r.data(), &r[1], &r[2]}, [](const auto& x, const auto& value, const auto&) {
        return x[0] * value(0) + x[1] * value(1) + x[2] * value(2);
      });
  EXPECT_NEAR(moment, -4 * dealii::numbers::PI, 2e-2);
}

TEST(LiftingsParallel, HaveTheirClosedFormIn1D) {
  // On one linear cell, r(q) with q = 1 at x = 1 and 0 at x = 0 is 2 − 6x.
  const DgSpace<1> space(parameters_of({{"Mesh/Dimension", "1"}, {"Discretization/Degree", "1"}}));
  const Liftings<1> liftings(space);
  Liftings<1>::VectorData q;
  for (const auto& point : liftings.points())
    q.push_back(point.position);
  Vector difference = space.interpolate([](const dealii::Point<1>& x) { return 2 - 6 * x[0]; });
  difference -= liftings.r(q)[0];
  EXPECT_LT(difference.l2_norm(), 1e-13);
  EXPECT_THROW(liftings.l(std::vector(7, 0.)), std::invalid_argument);
  EXPECT_TRUE(refuses([] { DgSpace<3>(Parameters{}); }, {"2D", "3D"}));
}

} // namespace
} // namespace ashlar::test
