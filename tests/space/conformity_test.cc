#include "forms/assembly.h"
#include "forms/matrix_free.h"
#include "support/random_problem.h"

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

Vector random_unknowns(Vector vector, unsigned seed) {
  std::mt19937 random(seed + rank_in(MPI_COMM_WORLD));
  for (double& entry : vector)
    entry = std::uniform_real_distribution<>(-1, 1)(random);
  return vector;
}

/// The largest jump across a face, or value on a Dirichlet boundary.
template <int dim>
double largest_jump(const Form<dim>& form, const Vector& coefficients) {
  const DiscreteFunction<dim> function(form.space(), coefficients);
  double largest = 0;
  for (const Face& face : form.skeleton().faces()) {
    if (form.acts_on(face))
      continue;
    std::array<std::vector<double>, 2> values;
    for (int s = 0; s < 2; ++s) {
      values[s].resize(kernels::power(7, dim - 1));
      if (s < face.side_count())
        Grid(dim, face.both[s], 7)
            .evaluate(form.space().basis(face.both[s].cell), Grid::value, function.on(face.both[s].cell),
                      values[s].data());
    }
    for (std::size_t q = 0; q < values[0].size(); ++q)
      largest = std::max(largest, std::abs(values[0][q] - values[1][q]));
  }
  return mpi::max(largest, form.communicator());
}

/// Refines at random once more, which in 3D makes edges hang that lie on no hanging face of their cell.
template <int dim>
void expect_conformity(const Settings& settings, Cells cells, unsigned seed) {
  RandomProblem<dim> random(continuous + settings, cells, seed, 1, 5);
  std::vector<Refinement> refinements;
  for (const CellIndex index : random.space().skeleton().owned_cells()) {
    const Cell<dim>& cell = random.space().skeleton().cell(index);
    refinements.push_back(
        {chance_of(cell, seed + 7) < 0.05, 1 + static_cast<int>(6 * std::sqrt(chance_of(cell, seed + 8)))});
  }
  random.problem.mesh().refine(refinements, random.space().zero());

  const Form<dim> form = random.form();
  const Vector unknowns = random_unknowns(form.unknowns().zero(), seed);
  const Vector function = form.unknowns().function_of(unknowns);
  EXPECT_GT(function.linfty_norm(), 0.5);
  EXPECT_LT(largest_jump(form, function), 1e-12) << dim << "D, seed " << seed;
  Vector read_back = form.unknowns().of(function);
  read_back -= unknowns;
  EXPECT_LT(read_back.linfty_norm(), 1e-10) << "the unknowns must be independent";
}

TEST(ConformityParallel, ARandomFunctionHasNoJumpAcrossAnyFace) {
  const std::array partitioners{"morton", "metis", "neighbor"};
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Settings settings{{"Mesh/Subdivisions", "3"},
                            {"Discretization/Basis", seed % 2 == 0 ? "lagrange" : "integrated-legendre"},
                            {"Boundary/Dirichlet", "where(sin(20*x + 31*y) > 0): 0"},
                            {"Partition/Method", partitioners[seed % 3]}};
    expect_conformity<1>(settings + Settings{{"Boundary/Dirichlet", "left: 0"}}, Cells::aligned, seed);
    expect_conformity<2>(settings, Cells::distorted, seed);
    expect_conformity<3>(settings, Cells::distorted, seed);
  }
}

TEST(ConformityParallel, NorAcrossPeriodicSidesOrAtReentrantEdges) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    const Settings box{{"Mesh/Subdivisions", seed < 2 ? "1" : "2"},
                       {"Mesh/Refinements", seed == 0 ? "0" : "1"},
                       {"Discretization/Basis", seed % 2 == 0 ? "lagrange" : "integrated-legendre"}};
    expect_conformity<1>(box + Settings{{"Boundary/Periodic", "left, right"}}, Cells::aligned, seed);
    expect_conformity<2>(box + Settings{{"Boundary/Periodic", "left, right; bottom, top"}}, Cells::aligned,
                         seed);
    expect_conformity<3>(box + Settings{{"Boundary/Periodic", "left, right; bottom, top; back, front"}},
                         Cells::aligned, seed);
    expect_conformity<3>({{"Mesh/Shape", seed < 3 ? "fichera" : "ball"}}, Cells::aligned, seed);
  }
}

/// A function of the lowest degree is among those of every cell, so constraints must not lose it.
template <int dim>
void expect_patch_test(Cells cells, int lowest_degree, const std::string& solution, unsigned seed) {
  RandomProblem<dim> random(
      continuous + tight +
          Settings{{"Mesh/Subdivisions", "3"},
                   {"Equation/Exact solution", solution},
                   {"Discretization/Basis", seed % 2 == 0 ? "lagrange" : "integrated-legendre"},
                   {"Partition/Method", seed % 3 == 0 ? "morton" : "rlbbc"}},
      cells, seed, lowest_degree, 5);
  EXPECT_LT(solve_on(random.problem).errors->h1, 1e-9) << dim << "D, seed " << seed;
}

TEST(ConformityParallel, ThePatchTestHolds) {
  for (unsigned seed = 0; seed < 3; ++seed) {
    expect_patch_test<1>(Cells::distorted, 2, "1 + x - x^2", seed);
    expect_patch_test<2>(Cells::distorted, 1, "1 + x - 2*y", seed);
    expect_patch_test<2>(Cells::twisted, 3, "x^3*y^2 - x*y^3", seed);
    expect_patch_test<3>(Cells::distorted, 1, "1 + x - 2*y + 3*z", seed);
    expect_patch_test<3>(Cells::twisted, 3, "x^3*y^2*z - x*y^3*z^3", seed);
  }
}

template <int dim>
void expect_one_operator(const Settings& settings, unsigned seed) {
  const RandomProblem<dim> random(continuous + settings, Cells::distorted, seed);
  const Form<dim> form = random.form();
  const Vector source = random_unknowns(form.unknowns().zero(), seed);
  Vector by_kernels = source;
  Vector by_matrix = source;
  MatrixFreeOperator<dim>(form).apply(source.begin(), by_kernels.begin());
  assemble_matrix(form).apply(source.begin(), by_matrix.begin());
  by_kernels -= by_matrix;
  EXPECT_LT(by_kernels.l2_norm(), 1e-13 * by_matrix.l2_norm()) << dim << "D";
}

TEST(ConformityParallel, TheKernelsAgreeWithTheMatrix) {
  const Settings settings{{"Mesh/Subdivisions", "3"},
                          {"Equation/Diffusion", "2 + x"},
                          {"Equation/Reaction", "-3"},
                          {"Boundary/Robin", "where(x < 0.3): [2, 0]"}};
  expect_one_operator<1>(settings + Settings{{"Equation/Convection", "[3]"}}, 1);
  expect_one_operator<2>(settings + Settings{{"Equation/Convection", "[3, x]"}}, 2);
  expect_one_operator<3>(settings + Settings{{"Discretization/Basis", "integrated-legendre"}}, 3);
}

} // namespace
} // namespace ashlar::test
