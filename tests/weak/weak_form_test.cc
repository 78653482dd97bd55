#include "output/result_files.h"
#include "support/expect.h"
#include "weak/sample_forms.h"

#include <ashlar/app/solution.h>

namespace ashlar::test {
namespace {

/// a′ = −a², b′ = a² − b + t, and the constraint c = a + b. Only a diffuses.
template <int dim>
struct Chain {
  static constexpr int components = 3;
  static constexpr bool is_transient = true;
  auto cell(const CellPoint<dim>& at, const auto& u, const auto& v) const {
    const auto x = value(u);
    return (dt(u)[0] + x[0] * x[0]) * value(v)[0] + (dt(u)[1] - x[0] * x[0] + x[1] - at.time) * value(v)[1] +
           (x[2] - x[0] - x[1]) * value(v)[2] + grad(u)[0] * grad(v)[0];
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    return (at.penalty * jump(u) - mean(grad(u)) * at.normal)[0] * jump(v)[0];
  }
};

template <int dim>
struct ForgetsTheTestFunction : Sipg<dim> {
  auto boundary(const FacePoint<dim>&, const auto& u, const auto& v) const { return value(u) * value(v) - 1; }
};

void expect_as_built_in(const App& app, const Settings& settings, const std::string& method) {
  const Cycle own = run_app(app, settings).cycles.back();
  const Cycle built_in =
      solve_with(settings + direct + Settings{{"Equation/Source", "1"}, {"Discretization/Method", method}});
  EXPECT_EQ(own.dofs, built_in.dofs);
  EXPECT_NEAR(own.probes.at(0), built_in.probes.at(0), 1e-10);
  EXPECT_NEAR(own.integral, built_in.integral, 1e-10);
  EXPECT_NEAR(own.energy, built_in.energy, 1e-10);
  EXPECT_EQ(own.newton_residuals.size(), 2);
}

TEST(WeakFormParallel, SipgIsTheBuiltInOneInEachDimension) {
  App app("sipg", "");
  app.solve<Sipg, 1, 2, 3>();
  for (const int dim : {1, 2, 3})
    expect_as_built_in(app, mixed_problem(dim), "sipg");
  expect_as_built_in(app,
                     mixed_problem(2) + Settings{{"Boundary/Periodic", "bottom, top"},
                                                 {"Boundary/Dirichlet", "left: sin(2*pi*y)"},
                                                 {"Boundary/Neumann", "right: 1"}},
                     "sipg");
}

TEST(WeakFormParallel, ContinuousElementsAreTheBuiltInOnes) {
  App app("sipg", "");
  app.solve<Sipg, 1, 2, 3>();
  for (const int dim : {1, 2, 3})
    expect_as_built_in(
        app, mixed_problem(dim) + continuous + Settings{{"Boundary/Dirichlet", "left: exp(x); right: 2"}},
        "continuous");
  expect_as_built_in(app, mixed_problem(2) + continuous + Settings{{"Boundary/Dirichlet", "left: sin(5*y)"}},
                     "continuous");
}

TEST(WeakFormParallel, LiftingsAreTheBuiltInOnes) {
  App app("brezzi", "");
  app.solve<Brezzi, 2>();
  expect_as_built_in(app, mixed_problem(2) + Settings{{"Boundary/Dirichlet", "left: y^2; right: 2"}},
                     "brezzi");
}

TEST(WeakFormParallel, EachSolverFindsTheSameSolution) {
  App app("sipg", "");
  app.solve<Sipg, 2>();
  const double integral = run_app(app, mixed_problem(2)).cycles.back().integral;
  for (const auto& [method, preconditioner] : std::map<std::string, std::string>{
           {"cg", "amg"}, {"gmres", "multigrid"}, {"bicgstab", "ilu"}, {"auto", "block-jacobi"}}) {
    const Cycle cycle = run_app(app, mixed_problem(2) + Settings{{"Solver/Method", method},
                                                                 {"Solver/Preconditioner", preconditioner}})
                            .cycles.back();
    EXPECT_NEAR(cycle.integral, integral, 1e-8) << preconditioner;
    EXPECT_GT(cycle.iterations, 1) << preconditioner;
  }
}

TEST(WeakForm, MultigridDoesNotSlowDownOnFinerMeshes) {
  App app("sipg", "");
  app.solve<Sipg, 2>().set("Solver/Preconditioner", "multigrid");
  const int coarse = *run_app(app, {{"Mesh/Refinements", "3"}}).cycles.back().iterations;
  EXPECT_LE(run_app(app, {{"Mesh/Refinements", "5"}}).cycles.back().iterations, coarse + 3);
}

TEST(WeakFormParallel, TheEstimateFollowsTheErrorUnderHpAdaptation) {
  const Settings corner = l_shape + Settings{{"Equation/Exact solution", "r^(2/3) * sin(2*t/3) - x^2/2"},
                                             {"Adaptation/Strategy", "hp"},
                                             {"Adaptation/Tolerance", "2e-3"}};
  App sipg("sipg", "");
  App brezzi("brezzi", "");
  for (const App* app : {&sipg.solve<Sipg, 2>(), &brezzi.solve<Brezzi, 2>()}) {
    const Results results = run_app(*app, corner);
    EXPECT_EQ(results.status, Status::converged);
    EXPECT_LT(results.cycles.back().dofs, 2000);
    for (const Cycle& cycle : results.cycles) {
      EXPECT_GT(cycle.estimate, 0.5 * cycle.errors->energy);
      EXPECT_LT(cycle.estimate, 3 * cycle.errors->energy);
    }
  }
}

TEST(WeakForm, TimeStepsHaveTheirOrderOnANonlinearSystem) {
  App app("chain", "");
  app.solve<Chain, 2>()
      .set("Discretization/Degree", "1")
      .set("Boundary/Neumann", "0")
      .set("Time/Steps per cycle", "100");
  app.set("Time/Initial value", "[1, 0, 1]").set("Output/Probes", "0.5, 0.5");
  for (const int order : {1, 2, 3}) {
    const auto at_end = [&](const std::string& step) {
      return run_app(app, {{"Time/Order", std::to_string(order)}, {"Time/Step", step}}).cycles.back().probes;
    };
    const std::vector coarse = at_end("0.05");
    const std::vector medium = at_end("0.025");
    const std::vector fine = at_end("0.0125");
    EXPECT_NEAR(std::log2((medium[0] - 0.5) / (fine[0] - 0.5)), order, 0.15); // a = 1 / (1 + t)
    EXPECT_NEAR(std::log2((coarse[1] - medium[1]) / (medium[1] - fine[1])), order, 0.15);
    EXPECT_NEAR(fine[2], fine[0] + fine[1], 1e-12);
  }
}

TEST(WeakFormParallel, MistakesAreRefusedOnAllRanks) {
  App app("sipg", "");
  app.solve<Sipg, 2>();
  const auto with = [&](const Settings& settings) { return [&app, settings] { run_app(app, settings); }; };
  EXPECT_TRUE(refuses(with({{"Mesh/Dimension", "3"}}), {"3D", "sipg", "2D"}));
  EXPECT_TRUE(refuses(with({{"Equation/Diffusion", "2"}}), {"Equation/Diffusion", "weak form of its own"}));
  EXPECT_TRUE(
      refuses(with({{"Discretization/Method", "ldg"}}), {"Discretization/Method", "its own face terms"}));
  EXPECT_TRUE(refuses(with({{"Adaptation/Goal/Quantity", "flux"}, {"Adaptation/Goal/Boundary", "left"}}),
                      {"no fluxes"}));
  EXPECT_TRUE(
      refuses(with({{"Boundary/Dirichlet", "left: exact"}}), {"Boundary/Dirichlet", "Exact solution"}));
  EXPECT_TRUE(refuses(with({{"Boundary/Dirichlet", "left: 0"}, {"Boundary/Neumann", "left: 1"}}),
                      {"a condition already"}));
  EXPECT_TRUE(
      refuses(with({{"Boundary/Dirichlet", "left: sqrt(y - 2)"}}), {"Boundary/Dirichlet", "not a number"}));
  EXPECT_TRUE(refuses<ComputationError>(with({{"Boundary/Neumann", "0"}}), {"singular"}));

  App forgetful("forgetful", "");
  forgetful.solve<ForgetsTheTestFunction, 1>()
      .set("Mesh/Dimension", "1")
      .set("Boundary/Dirichlet", "left: 0");
  EXPECT_TRUE(refuses([&] { run_app(forgetful, {}); }, {"boundary term is not linear in v"}));

  App chain("chain", "");
  chain.solve<Chain, 2>();
  EXPECT_TRUE(refuses(
      [&] {
        run_app(chain, {{"Time/Initial value", "1"}});
      },
      {"Time/Initial value", "3 components"}));
  EXPECT_TRUE(refuses([&] { run_app(chain, {{"Adaptation/Strategy", "hp"}}); }, {"Adaptation/Tolerance"}));
  EXPECT_TRUE(refuses([&] { run_app(chain, {{"Time/Step", "1e-20"}}); }, {"Time/Step", "limit"}));
  EXPECT_TRUE(refuses(
      [&] {
        run_app(chain, {{"Solver/Method", "cg"}, {"Time/Initial value", "[1, 0, 1]"}});
      },
      {"symmetric"}));
}

TEST(CppFunctionsParallel, StandInForFormulas) {
  const auto u = [](const dealii::Point<2>& p) { return std::sin(p[0]) * std::exp(p[1]); };
  const auto gradient = [](const dealii::Point<2>& p) {
    return dealii::Point<2>(std::cos(p[0]), std::sin(p[0])) * std::exp(p[1]);
  };
  App app("functions", "");
  app.define<2>("k", [](const dealii::Point<2>& p) { return 1 + p[0]; }).define<2>("u", u, gradient);
  const Settings mesh{{"Mesh/Refinements", "2"}};
  const Settings named = mesh + Settings{{"Equation/Diffusion", "2 * k"}, {"Equation/Exact solution", "u"}};
  const Cycle own = run_app(app, named + Settings{{"Equation/Source", "-2 * cos(x) * exp(y)"}}).cycles.back();
  const Cycle typed = solve_with(
      mesh + Settings{{"Equation/Diffusion", "2 + 2*x"}, {"Equation/Exact solution", "sin(x) * exp(y)"}});
  EXPECT_NEAR(own.errors->h1, typed.errors->h1, 1e-10);

  EXPECT_TRUE(refuses([&] { run_app(app, named); }, {"C++ function", "Equation/Source"}));
  EXPECT_TRUE(refuses([&] { run_app(app, {{"Mesh/Dimension", "3"}}); }, {"3D", "function k", "2D"}));
  EXPECT_TRUE(refuses([&] { run_with(named); }, {"Equation/"})); // the names are the app's alone
  EXPECT_THROW(app.define<2>("sin", u), std::logic_error);
}

TEST(CycleCallbackParallel, SeesTheSolutionAsDealIIDoes) {
  App app("callback", "");
  app.after_cycle<2>([](const Solution<2>& u, Cycle& cycle) {
    EXPECT_NEAR(u.integrate([](const auto& at) { return at.values[0]; }), cycle.integral, 1e-12);
    const std::vector sides =
        u.integrate_faces([](const auto& in, const auto&, const auto& n) { return in.x * n; });
    EXPECT_NEAR(dealii::Utilities::MPI::sum(std::reduce(sides.begin(), sides.end()), u.communicator()), 0,
                1e-12);

    for (const auto& cell : u.dof_handler().active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      const dealii::Point<2> unit(0.3, 0.6);
      dealii::Vector<double> coefficients(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_values(u.coefficients(), coefficients);
      double sum = 0;
      for (unsigned i = 0; i < coefficients.size(); ++i)
        sum += coefficients[i] * cell->get_fe().shape_value(i, unit);
      const dealii::Point<2> x = u.mapping().transform_unit_to_real_cell(cell, unit);
      EXPECT_NEAR(sum, x[0] * x[0] * x[1], 1e-9);
    }
    cycle.quantities.emplace_back("a, \"b\"", 2.5);
  });
  const Settings exact = hp_box + Settings{{"Equation/Exact solution", "x^2 * y"}};
  const Results results = run_app(app, exact);
  EXPECT_EQ(results_from_json(to_json(results)).cycles.at(0).quantities, results.cycles.at(0).quantities);
  EXPECT_TRUE(mentions(to_csv(results), {R"("quantities.a, ""b""")", "2.5"}));
  if (results.ranks > 1) {
    EXPECT_TRUE(refuses([&] { run_app(app, exact + Settings{{"Partition/Method", "metis"}}); }, {"morton"}));
  }
}

TEST(AppParameters, AreCheckedLikeTheLibrarysOwn) {
  const NumberParameter number("Own/Number", 0.5, {.above = 0, .to = 1}, "A share.");
  const IntegerParameter count("Own/Count", 3, 1, 9, "A count.");
  const ChoiceParameter choice("Own/Choice", {{"first", "one"}, {"second", "another"}}, "A choice.");
  App app("own", "");
  app.set("Own/Count", "4").set("Own/Number", "0.1");
  const Scratch scratch;
  const Parameters parameters =
      app.parameters(scratch.write("own.prm", "subsection Own\nset Count = 3\nset Choice = SECOND\nend\n"));
  EXPECT_EQ(number(parameters), 0.1);
  EXPECT_EQ(count(parameters), 3); // the file wins, also with the default
  EXPECT_EQ(choice(parameters), "second");
  EXPECT_TRUE(refuses([&] { count.refuse(parameters, "too few"); }, {"own.prm:2", "Own/Count", "too few"}));
  EXPECT_TRUE(refuses([] { Parameters().set("Own/Number", "0"); }, {"Own/Number", "above 0"}));
  EXPECT_THROW(IntegerParameter("Own/Other", 0, 1, 9, ""), std::logic_error);
  EXPECT_THROW(IntegerParameter("Own/Count", 1, 1, 9, ""), std::logic_error);
}

} // namespace
} // namespace ashlar::test
