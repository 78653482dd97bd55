#include "forms/assembly.h"
#include "forms/matrix_free.h"
#include "support/random_problem.h"
#include "weak/jacobian.h"
#include "weak/sample_forms.h"

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

/// Nonlinear and unsymmetric, with every kind of coupling, and a different one in each half of the domain.
template <int dim>
struct Tangle {
  static constexpr int components = 2;
  auto cell(const CellPoint<dim>& at, const auto& u, const auto& v) const {
    const auto linear =
        grad(u)[0] * grad(v)[1] + 3 * grad(u)[1][0] * value(v)[0] + value(u)[0] * grad(v)[1][dim - 1];
    return linear +
           (at.x[0] > 0.5 ? sin(value(u)[1]) * (grad(u)[0] * grad(v)[0]) : value(u)[1] * value(v)[1]);
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    return at.penalty * jump(u)[0] * jump(v)[1] + (grad(u.inside)[1] * grad(v.outside)[0]) * at.h +
           (at.x[0] > 0.5 ? cos(mean(u)[0]) : mean(u)[1]) * (mean(grad(v))[1] * at.normal);
  }
  auto boundary(const FacePoint<dim>&, const auto& u, const auto& v) const {
    return sin(value(u)[0]) * value(v)[1] + grad(u)[1][0] * value(v)[0];
  }
};

/// Two that the Kronecker kernels can take on boxes, but for the second's upwind flux in one half.
template <int dim>
struct TwoDiffusions {
  static constexpr int components = 2;
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    return grad(u)[0] * grad(v)[0] + 2 * (grad(u)[1] * grad(v)[1]) +
           (grad(u)[1][0] + 3 * value(u)[1]) * value(v)[1];
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto flux = [&](const auto& w) { return mean(grad(w)) * at.normal; };
    return at.penalty * (jump(u) * jump(v)) - flux(u) * jump(v) - flux(v) * jump(u) +
           (at.x[0] > 0.7 ? 1 : 0) * upwind(at.normal[0], u)[1] * jump(v)[1];
  }
};

template <template <int> typename Sample, int dim>
void expect_derivative_of_residual(Cells cells, unsigned seed, const Settings& more = {}) {
  const Settings settings{{"Mesh/Subdivisions", std::array{"5", "3, 2", "2, 2, 1"}[dim - 1]},
                          {"Boundary/Dirichlet", "left: 0"}};
  const RandomProblem<dim> random(settings + more, cells, seed, 1, dim == 3 ? 3 : 5, MPI_COMM_WORLD,
                                  EquationKind::weak_form);
  const WeakForm<dim> form(random.problem, detail::maker_of<dim, Sample<dim>>());
  const WeakSystem<dim> system(random.problem, random.space(), form);
  const Unknowns<dim>& unknowns = system.unknowns();
  const Vector at = unknowns.of(random_vector(unknowns.space(), 1));
  const Vector direction = unknowns.of(random_vector(unknowns.space(), 2));
  const auto fields_at = [&](double length) {
    Vector moved = at;
    moved.add(length, direction);
    return system.split(system.function_of(moved, 0));
  };

  constexpr double length = 1e-6;
  Vector quotient = system.residual({&random.space(), fields_at(length)});
  quotient -= system.residual({&random.space(), fields_at(-length)});
  quotient /= 2 * length;

  const Jacobian<dim> jacobian(system, {&random.space(), fields_at(0)});
  Vector assembled = unknowns.zero();
  assemble_matrix(jacobian).apply(direction.begin(), assembled.begin());
  const std::string label = std::to_string(dim) + "D, seed " + std::to_string(seed);
  quotient -= assembled;
  EXPECT_LE(quotient.l2_norm(), 1e-7 * assembled.l2_norm()) << label;
  if (!jacobian.capabilities().has_kernels)
    return;
  Vector by_kernels = unknowns.zero();
  MatrixFreeOperator<dim>(jacobian).apply(direction.begin(), by_kernels.begin());
  by_kernels -= assembled;
  EXPECT_LE(by_kernels.l2_norm(), 1e-13 * assembled.l2_norm()) << label;
}

TEST(JacobianParallel, KernelsAndMatrixAreTheResidualsDerivativeOnRandomHpMeshes) {
  for (unsigned seed = 1; const Cells cells : {Cells::aligned, Cells::twisted, Cells::distorted}) {
    expect_derivative_of_residual<Tangle, 1>(cells, ++seed);
    expect_derivative_of_residual<Tangle, 2>(cells, ++seed);
    expect_derivative_of_residual<Tangle, 3>(cells, ++seed);
    expect_derivative_of_residual<Solid, 3>(cells, ++seed);
    expect_derivative_of_residual<Brezzi, 2>(cells, ++seed);
  }
}

TEST(JacobianParallel, UncoupledComponentsMixBothKindsOfKernel) {
  for (unsigned seed = 1; const Cells cells : {Cells::aligned, Cells::twisted}) {
    expect_derivative_of_residual<TwoDiffusions, 2>(cells, ++seed);
    expect_derivative_of_residual<TwoDiffusions, 2>(
        cells, ++seed, {{"Mesh/Refinements", "1"}, {"Discretization/Basis", "legendre"}});
    expect_derivative_of_residual<Sipg, 3>(cells, ++seed);
  }
}

TEST(JacobianParallel, HoldsForContinuousElements) {
  for (unsigned seed = 1; const Cells cells : {Cells::aligned, Cells::distorted}) {
    expect_derivative_of_residual<Tangle, 2>(cells, ++seed, continuous);
    expect_derivative_of_residual<TwoDiffusions, 2>(cells, ++seed, continuous);
    expect_derivative_of_residual<Solid, 3>(cells, ++seed, continuous);
  }
}

} // namespace
} // namespace ashlar::test
