// An app's formulas and functions get the same care as the built-in equation's data.

#include "support/answers.h"
#include "support/apps.h"

#include <numbers>

namespace ashlar::test {
namespace {

const std::string bump = "exp(-((x - 0.42)/0.001)^2)/(0.001*sqrt(pi))"; // of area 1

struct Keys {
  FormulaParameter diffusion{"Model/Diffusion", "1", "K."};
  FormulaParameter drift{"Model/Drift", "0", "b along x."};
  FormulaParameter reaction{"Model/Reaction", "0", "c."};
  FormulaParameter source{"Model/Source", "0", "f."};
};
const Keys* keys = nullptr;

template <int dim>
struct Transport {
  Setup<dim> setup;
  Formula<dim> k{keys->diffusion, setup};
  Formula<dim> b{keys->drift, setup};
  Formula<dim> c{keys->reaction, setup};
  Formula<dim> f{keys->source, setup};

  auto cell(const CellPoint<dim>& at, const auto& u, const auto& v) const {
    return k(at) * grad(u) * grad(v) + (b(at) * grad(u)[0] + c(at) * value(u) - f(at)) * value(v);
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    const double harmonic = 2 / (1 / k(at) + 1 / k(at.outside));
    return harmonic * (at.penalty * jump(u) * jump(v) - mean(grad(u)) * at.normal * jump(v) -
                       mean(grad(v)) * at.normal * jump(u));
  }
};

template <int dim>
struct Heat {
  static constexpr bool is_transient = true;
  auto cell(const CellPoint<dim>&, const auto& u, const auto& v) const {
    return dt(u) * value(v) + grad(u) * grad(v);
  }
  auto face(const FacePoint<dim>& at, const auto& u, const auto& v) const {
    return at.penalty * jump(u) * jump(v) - mean(grad(u)) * at.normal * jump(v) -
           mean(grad(v)) * at.normal * jump(u);
  }
};

class AppTrust : public testing::Test {
protected:
  AppTrust() { keys = &keys_; }

  /// Probed at x = 0.9, unless the settings say otherwise.
  static Results solve(const Settings& settings) {
    App app("transport", "");
    app.solve<Transport, 1, 2>();
    return run_app(app, line + Settings{{"Output/Probes", "0.9"}} + settings);
  }

private:
  Keys keys_;
};

TEST_F(AppTrust, NarrowSourcesAndCoefficients) {
  EXPECT_TRUE(is_right(solve(hp(1e-3) + Settings{{"Model/Source", bump}}), "probe", 0.042, 3e-3));
  EXPECT_TRUE(is_right(solve(wall + hp(1e-3) + Settings{{"Model/Diffusion", "1/(1 + " + bump + ")"}}),
                       "probe", 0.05, 3e-3));
  EXPECT_TRUE(is_right(
      solve(wall + hp(1e-2) + Settings{{"Model/Diffusion", "where(0.40 < x && x < 0.44): 0.01; rest: 1"}}),
      "probe", 0.1 / 4.96, 1e-2));
}

TEST_F(AppTrust, NarrowBoundaryDataAndConditions) {
  const Settings square{{"Mesh/Dimension", "2"}, {"Output/Probes", "0.25, 0.25"}};
  // The mean of u over x is y.
  const Results heated = solve(square + hp(1e-2) +
                               Settings{{"Boundary/Dirichlet", "bottom: 0"},
                                        {"Boundary/Neumann", "top: abs(x - 0.42) < 0.02 ? 25 : 0"}});
  EXPECT_EQ(heated.status, Status::converged);
  EXPECT_NEAR(heated.cycles.back().integral, 0.5, 1e-3);

  const Settings motz{{"Mesh/Lower corner", "-1, 0"},
                      {"Boundary/Dirichlet", "where(y < 1e-9 && x < 0): 0; right: 500"}};
  EXPECT_TRUE(is_right(solve(square + motz + hp(1e-2)), "probe", 227.12023, 1e-2));
}

TEST_F(AppTrust, DriftsAndResonances) {
  const Settings double_well{
      {"Mesh/Lower corner", "-2"},       {"Mesh/Upper corner", "1"}, {"Model/Diffusion", "0.1"},
      {"Model/Drift", "4*x*(x^2 - 1)"},  {"Model/Source", "1"},      {"Output/Probes", "-1"},
      {"Boundary/Dirichlet", "right: 0"}};
  EXPECT_TRUE(is_right(solve(double_well + hp(1e-3)), "probe", 25527.0914, 1e-2));

  const double k = 3.1415;
  const Settings string{{"Model/Source", "1"}, {"Model/Reaction", "-3.1415^2"}, {"Output/Probes", "0.5"}};
  EXPECT_TRUE(is_right(solve(string + hp(1e-2)), "probe", (1 / std::cos(k / 2) - 1) / (k * k), 3e-2));
}

TEST(AppTrustInTime, ANarrowInitialValueKeepsItsHeat) {
  App app("heat", "");
  app.solve<Heat, 1>();
  const Results results = run_app(app, line + hp(1e-2) +
                                           Settings{{"Boundary/Neumann", "0"},
                                                    {"Time/Initial value", bump},
                                                    {"Time/End", "1e-5"},
                                                    {"Time/Step", "1e-7"},
                                                    {"Time/Steps per cycle", "20"},
                                                    {"Output/Probes", "0.42"}});
  EXPECT_NEAR(results.cycles.back().integral, 1, 1e-4);
  EXPECT_TRUE(is_right(results, "probe", 1 / std::sqrt(std::numbers::pi * (1e-6 + 4e-5)), 1e-2));
}

TEST(AppTrustInCpp, AFunctionsSpikeIsFoundByItsTail) {
  constexpr double width = 2e-3;
  App app("spike", "");
  app.define<2>("spike", [](const dealii::Point<2>& x) {
    return std::exp(-x.distance_square({0.42, 0.37}) / (width * width)) / (std::numbers::pi * width * width);
  });
  const Settings heated{{"Equation/Source", "spike"}, {"Boundary/Dirichlet", "left, right: 0"}};
  EXPECT_TRUE(is_right(run_app(app, heated + hp(1e-3)), "left", 0.58, 1e-3));
}

} // namespace
} // namespace ashlar::test
