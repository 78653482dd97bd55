#include "basis/dense.h"
#include "forms/assembly.h"
#include "forms/matrix_free.h"
#include "forms/reference_form.h"
#include "support/random_problem.h"

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

template <int dim>
Vector product_of(const Form<dim>& form, const Vector& u) {
  Vector result = form.space().zero();
  MatrixFreeOperator<dim>(form).apply(u.begin(), result.begin());
  return result;
}

enum class Data { constant, constant_tensor, varying };

/// The same coefficients as formulas and as functions.
template <int dim>
std::pair<Settings, ReferenceSettings<dim>> coefficients(const std::string& method, Data data) {
  using Point = dealii::Point<dim>;
  const double slope = data == Data::varying ? 0.5 : 0;
  const double coupling = data == Data::constant ? 0 : 0.3;
  const Settings settings{
      {"Discretization/Method", method},
      {"Discretization/Penalty", "4"},
      {"Discretization/Lifting penalty", "5"},
      {"Discretization/Beta", dim == 2 ? "[0.5, -0.2]" : "[0.5, -0.2, 0.5]"},
      {"Equation/Definitions", fmt::format("s = {}; k = {}", slope, coupling)},
      {"Equation/Diffusion", dim == 2 ? "[[2 + s*x, k], [k, 1]]" : "[[2 + s*x, k, 0], [k, 1, 0], [0, 0, 3]]"},
      {"Equation/Convection", dim == 2 ? "[3, -1 + s*x]" : "[3, -1 + s*x, 0]"},
      {"Equation/Reaction", "-2 + s*y"}};
  ReferenceSettings<dim> reference{Registry<Method>::get(method), 4, 5, {}, {}, {}, {}};
  for (int axis = 0; axis < dim; ++axis)
    reference.beta[axis] = axis == 1 ? -0.2 : 0.5;
  reference.diffusion = [=](const Point& x) {
    dealii::Tensor<2, dim> k;
    k[dim - 1][dim - 1] = 3;
    k[0][0] = 2 + slope * x[0];
    k[1][1] = 1;
    k[0][1] = k[1][0] = coupling;
    return k;
  };
  reference.convection = [=](const Point& x) {
    return 3 * Point::unit_vector(0) + (slope * x[0] - 1) * Point::unit_vector(1);
  };
  reference.reaction = [=](const Point& x) { return slope * x[1] - 2; };
  return {settings, reference};
}

template <int dim>
void expect_the_reference(const std::string& method, Data data, const Settings& mesh, Cells cells,
                          unsigned seed, int lowest = 1, int highest = dim == 2 ? 5 : 3,
                          double tolerance = 1e-12) {
  const auto [settings, reference] = coefficients<dim>(method, data);
  const RandomProblem<dim> random(settings + mesh, cells, seed, lowest, highest);
  const Vector u = random_vector(random.space(), 1);
  const Vector v = random_vector(random.space(), 2);
  const Vector product = product_of(random.form(), u);
  EXPECT_NEAR(product * v, reference_form(random.space(), reference, u, v), tolerance * product.l2_norm())
      << method << " in " << dim << "D, seed " << seed;
}

const Settings stretched_2d{{"Mesh/Subdivisions", "3, 2"}};
const Settings stretched_3d{{"Mesh/Subdivisions", "3, 2, 2"}};

TEST(OperatorParallel, SipgIsThatOfFEValuesOnRandomHpMeshes) {
  for (unsigned seed = 0; const Cells cells : {Cells::aligned, Cells::twisted, Cells::distorted})
    for (const Data data : {Data::constant, Data::constant_tensor, Data::varying}) {
      expect_the_reference<2>("sipg", data, stretched_2d, cells, ++seed);
      expect_the_reference<3>("sipg", data, stretched_3d, cells, ++seed);
    }
}

TEST(OperatorParallel, SipgIsThatOfFEValuesAtHighDegreesAndOnCurvedCells) {
  expect_the_reference<2>("sipg", Data::constant, {{"Mesh/Subdivisions", "2"}}, Cells::aligned, 1, 9,
                          kernels::highest_degree);
  expect_the_reference<2>("sipg", Data::varying, {{"Mesh/Shape", "shell"}}, Cells::aligned, 2, 1, 5, 1e-10);
}

TEST(OperatorParallel, EveryMethodIsThatOfFEValuesOnAffineCells) {
  for (unsigned seed = 20; const std::string& method : all_methods) {
    expect_the_reference<2>(method, Data::constant, stretched_2d, Cells::aligned, ++seed);
    expect_the_reference<2>(method, Data::constant_tensor, stretched_2d, Cells::twisted, ++seed);
    expect_the_reference<3>(method, Data::constant, {{"Mesh/Subdivisions", "2"}}, Cells::twisted, ++seed, 1,
                            2);
  }
}

template <int dim>
void expect_both_paths_to_agree(const Settings& settings, Cells cells, unsigned seed) {
  const RandomProblem<dim> random(settings, cells, seed, 1, dim == 3 ? 3 : 5);
  const Form<dim> form = random.form();
  const Vector u = random_vector(random.space(), 3);
  const Vector free = product_of(form, u);
  Vector assembled = random.space().zero();
  assemble_matrix(form).apply(u.begin(), assembled.begin());
  assembled -= free;
  EXPECT_LT(assembled.l2_norm(), 1e-11 * free.l2_norm())
      << settings.at("Discretization/Method") << " in " << dim << "D, seed " << seed;

  std::vector<float> single(u.begin(), u.end());
  std::vector<float> result(single.size());
  MatrixFreeOperator<dim, float>(form).apply(single.data(), result.data());
  std::transform(result.begin(), result.end(), free.begin(), assembled.begin(), std::minus{});
  EXPECT_LT(assembled.l2_norm(), 1e-4 * free.l2_norm()) << "in single precision, seed " << seed;
}

TEST(OperatorParallel, MatrixFreeEqualsAssembledForEveryMethodAndBasis) {
  for (unsigned seed = 0; const std::string& method : all_methods) {
    const Settings common{{"Discretization/Method", method},
                          {"Discretization/Basis", all_bases[seed / 4 % all_bases.size()]},
                          {"Mesh/Subdivisions", "2"},
                          {"Partition/Method", seed % 8 == 0 ? "morton" : "neighbor"},
                          {"Equation/Diffusion", "x < 0.5 ? 1 : 30 + 10*x"},
                          {"Boundary/Robin", "right: [1 + x, 0]"}};
    expect_both_paths_to_agree<1>(common + Settings{{"Equation/Convection", "2"}}, Cells::aligned, ++seed);
    expect_both_paths_to_agree<2>(
        common + Settings{{"Boundary/Periodic", "bottom, top"}, {"Mesh/Refinements", "1"}}, Cells::aligned,
        ++seed);
    expect_both_paths_to_agree<2>(common + Settings{{"Boundary/Dirichlet", "left: 0"}}, Cells::distorted,
                                  ++seed);
    expect_both_paths_to_agree<3>(common, Cells::distorted, ++seed);
  }
}

TEST(OperatorParallel, BoxesOfOneDegreeAgreeWithTheMatrixInEveryBasis) {
  for (const std::string& basis : all_bases)
    for (const std::string method : {"sipg", "ldg", "br2"}) {
      const Parameters parameters = parameters_of({{"Mesh/Dimension", "3"},
                                                   {"Mesh/Subdivisions", "3, 2, 2"},
                                                   {"Discretization/Degree", "4"},
                                                   {"Discretization/Basis", basis},
                                                   {"Discretization/Method", method}});
      const Problem<3> problem(describe_mesh(parameters, MPI_COMM_WORLD), parameters, MPI_COMM_WORLD);
      const Form<3> form(problem.equation(), problem.space(), problem.scheme());
      const Vector u = random_vector(problem.space(), 4);
      Vector difference = problem.space().zero();
      assemble_matrix(form).apply(u.begin(), difference.begin());
      const double size = difference.l2_norm();
      difference -= product_of(form, u);
      EXPECT_LT(difference.l2_norm(), 1e-11 * size) << basis << ' ' << method;
    }
}

TEST(OperatorParallel, DoesNotDependOnTheRanks) {
  for (const std::string partition : {"morton", "metis"}) {
    const Settings settings{
        {"Mesh/Shape", "ball"}, {"Discretization/Method", "ldg"}, {"Partition/Method", partition}};
    std::vector<double> values;
    for (MPI_Comm communicator : {MPI_COMM_SELF, MPI_COMM_WORLD}) {
      const RandomProblem<3> random(settings, Cells::aligned, 7, 1, 3, communicator);
      values.push_back(product_of(random.form(), random_vector(random.space(), 1)) *
                       random_vector(random.space(), 2));
    }
    EXPECT_NEAR(values[0], values[1], 1e-11 * std::abs(values[0]));
  }
}

/// Of the diagonally scaled matrix's symmetric part.
template <int dim>
double least_eigenvalue(const Form<dim>& form) {
  const int size = static_cast<int>(form.space().global_size());
  Matrix matrix(size, size);
  assemble_matrix(form).for_each_entry([&](int row, int column, double value) {
    matrix(row, column) += value / 2;
    matrix(column, row) += value / 2;
  });
  return eigenpairs({size, size,
                     [&](int i, int j) { return matrix(i, j) / std::sqrt(matrix(i, i) * matrix(j, j)); }},
                    identity(size))
      .values.front();
}

TEST(Penalty, TheAutomaticOneIsStableOnHardMeshesAndCoefficients) {
  const std::vector<Settings> cases{{{"Mesh/Upper corner", "1000, 1"}},
                                    {{"Mesh/Shape", "ball"}},
                                    {{"Equation/Diffusion", "[[1, 0.999], [0.999, 1]]"}},
                                    {{"Equation/Diffusion", "x < 0.5 ? 1 : 1e6"}},
                                    {{"Equation/Diffusion", "(x - 0.4)^2 + y^2 < 0.2 ? 1e3 : 1"}},
                                    {{"Equation/Diffusion", "exp(12*x - 9*y)"}}};
  for (unsigned seed = 0; const std::string method : {"sipg", "iipg", "ldg", "br2", "brezzi"})
    for (const Settings& hard : cases) {
      ++seed;
      const bool is_box = !hard.contains("Mesh/Shape");
      const RandomProblem<2> random(hard + Settings{{"Discretization/Method", method}} +
                                        (is_box ? Settings{{"Mesh/Subdivisions", "2"}} : Settings{}),
                                    is_box && seed % 2 == 0 ? Cells::distorted : Cells::aligned, seed, 1, 4);
      EXPECT_GT(least_eigenvalue(random.form()), 0) << method << ' ' << hard.begin()->second;
    }
  const RandomProblem<3> random({{"Mesh/Subdivisions", "2"}, {"Mesh/Upper corner", "20, 1, 1"}},
                                Cells::distorted, 3, 1, 2);
  EXPECT_GT(least_eigenvalue(random.form()), 0);
}

TEST(Penalty, TheAutomaticOneIsWithinThreeTimesOfInstability) {
  // On boxes it is p (p + 1) / h inside, and twice that on the boundary.
  const Parameters parameters = parameters_of({{"Mesh/Refinements", "2"}, {"Discretization/Degree", "3"}});
  const Problem<2> problem(describe_mesh(parameters, MPI_COMM_WORLD), parameters, MPI_COMM_WORLD);
  EXPECT_GT(least_eigenvalue(Form<2>(problem.equation(), problem.space(), {})), 0);
  EXPECT_LT(least_eigenvalue(Form<2>(problem.equation(), problem.space(), {.penalty = 2 * 4. / 3 / 3})), 0);
}

} // namespace
} // namespace ashlar::test
