#include "support/expect.h"
#include "weak/sample_forms.h"

#include <numbers>

namespace ashlar::test {
namespace {

/// Its displacement lies in every space of degree 2 or more.
Settings bent_solid(int dim) {
  return {{"Mesh/Dimension", std::to_string(dim)},
          {"Mesh/Refinements", dim == 3 ? "1" : "3"},
          {"Mesh/Refine where", dim == 3 ? "x + y + z < 1" : "x + y < 0.7"},
          {"Discretization/Degree", "x < 0.4 ? 2 : 3"},
          {"Equation/Exact solution", dim == 3 ? "[x^2 + y, x^2, x^2 - z]" : "[x^2 + y, x^2]"},
          {"Solver/Subdomains", "5"}};
}

TEST(FormSolversParallel, EachSolvesElasticityInFewIterations) {
  App app("solid", "");
  app.solve<Solid, 2, 3>();
  const std::vector<std::pair<Settings, int>> solvers{
      {{{"Solver/Preconditioner", "multigrid"}}, 30},
      {continuous + Settings{{"Solver/Preconditioner", "multigrid"}}, 20},
      {{{"Solver/Preconditioner", "multigrid"}, {"Solver/Operator", "assembled"}}, 30},
      {{{"Solver/Preconditioner", "two-level"}}, 150},
      {continuous + Settings{{"Solver/Preconditioner", "two-level"}}, 40},
      {{{"Solver/Preconditioner", "schwarz"}}, 400},
      {{{"Solver/Method", "substructuring"}}, 40},
      {continuous + Settings{{"Solver/Method", "substructuring"}}, 30}};
  for (const int dim : {2, 3}) {
    EXPECT_LT(run_app(app, bent_solid(dim) + continuous + direct).cycles.back().errors->h1, 1e-10);
    for (int k = 0; const auto& [solver, most_iterations] : solvers) {
      const Cycle cycle = run_app(app, bent_solid(dim) + solver).cycles.back();
      EXPECT_LT(cycle.errors->h1, 1e-8) << dim << "D, solver " << k;
      EXPECT_LE(cycle.iterations.value(), most_iterations) << dim << "D, solver " << k;
      EXPECT_EQ(cycle.newton_residuals.size(), 2) << dim << "D, solver " << k;
      ++k;
    }
  }
}

TEST(FormSolversParallel, TwoLevelsServeLiftings) {
  App brezzi("brezzi", "");
  brezzi.solve<Brezzi, 2>()
      .set("Solver/Preconditioner", "multigrid")
      .set("Discretization/Degree", "3")
      .set("Mesh/Refinements", "5");
  for (const Settings& method : {Settings{}, continuous + Settings{{"Solver/Preconditioner", "two-level"}}}) {
    const Cycle cycle = run_app(brezzi, method).cycles.back();
    EXPECT_NEAR(cycle.integral, 0.0351442537, 1e-7); // by the Fourier series
    const Cycle one_level =
        run_app(brezzi, method + Settings{{"Solver/Preconditioner", "ilu"}}).cycles.back();
    EXPECT_LT(2 * cycle.iterations.value(), one_level.iterations.value());
  }
}

TEST(FormSolversParallel, RigidModesKeepABeamsIterationsLow) {
  App app("solid", "");
  app.solve<Solid, 2, 3>()
      .set("Boundary/Dirichlet", "left: 0")
      .set("Solver/Tolerance", "1e-8")
      .set("Solver/Newton/Tolerance", "1e-7");
  const Settings beam{
      {"Mesh/Dimension", "3"}, {"Mesh/Upper corner", "6, 1, 1"}, {"Mesh/Subdivisions", "6, 1, 1"}};
  // It has too many vertices for a direct solve.
  const Cycle by_amg =
      run_app(app, beam + continuous + Settings{{"Mesh/Refinements", "3"}, {"Discretization/Degree", "1"}})
          .cycles.back();
  EXPECT_TRUE(by_amg.matrix_free);
  EXPECT_LE(by_amg.iterations.value(), 30);
  const Cycle by_parts = run_app(app, beam + continuous +
                                          Settings{{"Mesh/Refinements", "1"},
                                                   {"Solver/Method", "substructuring"},
                                                   {"Solver/Subdomains", "6"},
                                                   {"Partition/Method", "rlbbc"}})
                             .cycles.back();
  EXPECT_LE(by_parts.iterations.value(), 20);
}

TEST(FormSolvers, MultigridIsLevelOnElasticity) {
  App app("solid", "");
  app.solve<Solid, 2, 3>().set("Boundary/Dirichlet", "left: 0").set("Solver/Preconditioner", "multigrid");
  for (const char* degree : {"2", "3", "6"})
    for (const char* levels : {"2", "5"}) {
      const Cycle cycle =
          run_app(app, {{"Discretization/Degree", degree}, {"Mesh/Refinements", levels}}).cycles.back();
      EXPECT_TRUE(cycle.matrix_free);
      EXPECT_FALSE(cycle.matrix_nonzeros);
      EXPECT_LE(cycle.iterations.value(), 25) << "degree " << degree << " on " << levels << " levels";
    }
}

TEST(FormSolvers, ThreadsChangeNoDigit) {
  App app("solid", "");
  app.solve<Solid, 2, 3>().set("Boundary/Dirichlet", "left: 0").set("Mesh/Refinements", "6");
  EXPECT_EQ(run_app(app, {{"Parallel/Threads", "2"}}).cycles.back().energy,
            run_app(app, {{"Parallel/Threads", "1"}}).cycles.back().energy);
}

TEST(FormGoalsParallel, APointValueMeetsItsTolerance) {
  App app("sipg", "");
  app.solve<Sipg, 2>()
      .set("Adaptation/Strategy", "hp")
      .set("Adaptation/Goal/Quantity", "point")
      .set("Adaptation/Goal/Point", "0.5, 0.5");
  for (const Settings& method : {Settings{}, continuous}) {
    const Results results = run_app(app, method + Settings{{"Adaptation/Goal/Tolerance", "1e-8"}});
    EXPECT_EQ(results.status, Status::converged);
    EXPECT_NEAR(results.cycles.back().goal->value, 0.0736713532815, 1e-8); // by the Fourier series
  }
}

/// The first component is driven by the second alone, which drifts.
template <int dim>
struct DrivenPair {
  static constexpr int components = 2;
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    return scalar_product(grad(u), grad(v)) - value(u)[1] * value(v)[0] + (grad(u)[1][0] - 1) * value(v)[1];
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    const auto flux = [&](const auto& w) { return mean(grad(w)) * at.normal; };
    return at.penalty * (jump(u) * jump(v)) - flux(u) * jump(v) - flux(v) * jump(u) -
           at.normal[0] * jump(u)[1] * mean(v)[1];
  }
};

TEST(FormGoalsParallel, TheDualOfAnUnsymmetricSystemFindsTheOtherComponentsError) {
  // u₁ = x − (eˣ − 1) / (e − 1), and the integral of u₀ is that of u₁ x (1 − x) / 2.
  const double e = std::numbers::e;
  const double exact = 1. / 24 - (3 - e - 1. / 6) / (2 * (e - 1));
  App app("pair", "");
  app.solve<DrivenPair, 1>()
      .set("Mesh/Dimension", "1")
      .set("Adaptation/Goal/Quantity", "integral")
      .set("Discretization/Degree", "1");
  const Results results =
      run_app(app, {{"Adaptation/Strategy", "hp"}, {"Adaptation/Goal/Tolerance", "1e-11"}});
  EXPECT_EQ(results.status, Status::converged);
  EXPECT_NEAR(results.cycles.back().goal->value, exact, 1e-11);
  const auto& first = results.cycles.front().goal.value();
  EXPECT_NEAR(first.estimate / (exact - first.value), 1, 0.05);
}

template <int dim>
struct Warming : Sipg<dim> {
  static constexpr bool is_transient = true;
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    return dt(u) * value(v) + grad(u) * grad(v);
  }
};

TEST(FormSolversParallel, ContinuousElementsFollowBoundaryValuesInTime) {
  App app("heat", "");
  app.solve<Warming, 2>()
      .set("Equation/Exact solution", "x^2 + y^2 + 4*t")
      .set("Time/Step", "0.25")
      .set("Mesh/Refinements", "1");
  for (const Settings& solver : {Settings{}, Settings{{"Solver/Preconditioner", "multigrid"}}})
    EXPECT_LT(run_app(app, continuous + solver).cycles.back().errors->h1, 1e-10);
}

} // namespace
} // namespace ashlar::test
