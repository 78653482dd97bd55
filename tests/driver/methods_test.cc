#include "support/expect.h"
#include "support/runs.h"

#include <cmath>

namespace ashlar::test {
namespace {

const Settings given_options{{"Discretization/Penalty", "4"},
                             {"Discretization/Lifting penalty", "5"},
                             {"Discretization/Beta", "[0.5, 0.5]"}};

/// The L² and H¹ errors on hp_box with those options, from an independent code.
const std::map<std::string, std::array<double, 2>> independent_errors{
    {"sipg", {4.67531469e-04, 1.38378195e-02}},          {"nipg", {8.72992758e-04, 1.37151540e-02}},
    {"iipg", {6.30783730e-04, 1.36161846e-02}},          {"baumann-oden", {6.43959858e-03, 2.57177257e-02}},
    {"ldg", {5.04618435e-04, 1.36677313e-02}},           {"br2", {5.16007331e-04, 1.35818147e-02}},
    {"brezzi", {5.33245754e-04, 1.36291086e-02}},        {"babuska-zlamal", {3.24757627e-02, 1.99463504e-01}},
    {"brezzi-penalty", {2.04490069e-02, 1.57629920e-01}}};

void expect_independent_errors(const std::string& method, const Settings& settings) {
  const Errors errors =
      *solve_with(hp_box + given_options + Settings{{"Discretization/Method", method}} + settings).errors;
  EXPECT_NEAR(errors.l2 / independent_errors.at(method)[0], 1, 1e-7) << method;
  EXPECT_NEAR(errors.h1 / independent_errors.at(method)[1], 1, 1e-7) << method;
}

TEST(MethodsParallel, GiveTheErrorsOfAnIndependentCodeOnBothPaths) {
  for (const auto& [method, errors] : independent_errors) {
    expect_independent_errors(method, direct);
    if (method != "baumann-oden")
      expect_independent_errors(method, tight + Settings{{"Solver/Operator", "matrix-free"}});
  }
}

TEST(MethodsParallel, EveryBasisGivesOneSolution) {
  for (const std::string& basis : all_bases) {
    SCOPED_TRACE(basis);
    expect_independent_errors("ldg", direct + Settings{{"Discretization/Basis", basis}});
    expect_independent_errors("sipg", tight + Settings{{"Discretization/Basis", basis}});
  }
}

TEST(MethodsParallel, SipgGivesDealIIsPublishedErrors) {
  const Errors errors = *solve_with({{"Mesh/Refinements", "4"},
                                     {"Discretization/Degree", "3"},
                                     {"Discretization/Penalty", "1.3333333333333"},
                                     {"Equation/Exact solution", "sin(2*pi*x) * sin(2*pi*y)"}})
                             .errors;
  EXPECT_NEAR(errors.l2 / 5.606e-6, 1, 5e-3);
  EXPECT_NEAR(errors.h1 / 9.018e-4, 1, 5e-3);
}

/// In L² and H¹, between the initial mesh and its uniform refinement.
std::array<double, 2> orders_of(const Settings& settings) {
  const Results results =
      run_with(settings + Settings{{"Adaptation/Strategy", "uniform-h"}, {"Adaptation/Max cycles", "2"}});
  const Errors& coarse = *results.cycles[0].errors;
  const Errors& fine = *results.cycles[1].errors;
  return {std::log2(coarse.l2 / fine.l2), std::log2(coarse.h1 / fine.h1)};
}

TEST(Methods, ConvergeAtTheirKnownOrdersWithAutomaticPenalties) {
  for (const std::string& method : all_methods)
    for (const int dim : {1, 2})
      for (const int degree : {2, 3}) {
        const auto [l2, h1] =
            orders_of({{"Discretization/Method", method},
                       {"Discretization/Degree", std::to_string(degree)},
                       {"Mesh/Dimension", std::to_string(dim)},
                       {"Mesh/Refinements", degree == 2 ? "4" : "3"},
                       {"Equation/Exact solution", dim == 1 ? "sin(7*x + 1)" : "sin(5*x + 3*y) * exp(y)"}});
        SCOPED_TRACE(method + " at degree " + std::to_string(degree) + " in " + std::to_string(dim) + "D");
        // Without adjoint consistency L² loses an order at even degrees; br1 loses one at odd degrees.
        const bool is_unsymmetric = method == "nipg" || method == "iipg" || method == "baumann-oden";
        const int lost = method == "br1" ? degree % 2 : 0;
        EXPECT_GT(h1, degree - lost - 0.15);
        EXPECT_GT(l2, degree + 1 - lost - (is_unsymmetric && degree % 2 == 0 ? 1 : 0) - 0.2);
        EXPECT_LT(h1, degree + 0.4);
      }
}

TEST(MethodsParallel, ConvergeOnCurvedCells) {
  for (const std::string method :
       {"sipg", "ldg", "br2", "brezzi", "nipg", "babuska-zlamal", "brezzi-penalty"}) {
    const Settings curved{{"Discretization/Method", method},
                          {"Equation/Diffusion", "2 + x"},
                          {"Equation/Exact solution", "sin(x + 2*y)"}};
    EXPECT_NEAR(orders_of(curved + Settings{{"Mesh/Shape", "shell"},
                                            {"Mesh/Refinements", "2"},
                                            {"Discretization/Degree", "3"}})[1],
                3, 0.2)
        << method;
    EXPECT_NEAR(orders_of(curved + Settings{{"Mesh/Shape", "ball"},
                                            {"Mesh/Dimension", "3"},
                                            {"Mesh/Refinements", "1"},
                                            {"Discretization/Degree", "1"}})[1],
                1, 0.25)
        << method;
  }
}

TEST(Methods, Br1ReportsItsDiscreteGradientAndWarns) {
  const Settings br1{{"Discretization/Method", "br1"},
                     {"Discretization/Degree", "3"},
                     {"Mesh/Refinements", "3"},
                     {"Equation/Exact solution", "sin(2*x + y)"},
                     {"Adaptation/Strategy", "uniform-h"},
                     {"Adaptation/Max cycles", "2"}};
  testing::internal::CaptureStderr();
  const Results results = run_with(br1);
  EXPECT_TRUE(mentions(testing::internal::GetCapturedStderr(), {"br1 is singular", "discrete gradient"}));
  EXPECT_NEAR(std::log2(results.cycles[0].errors->energy / results.cycles[1].errors->energy), 3, 0.15);
}

TEST(Methods, AnIllConditionedBasisGetsAWarning) {
  const auto warning_for = [](const std::string& basis) {
    std::ostringstream log;
    testing::internal::CaptureStderr();
    check(parameters_of(
              {{"Mesh/Dimension", "3"}, {"Discretization/Degree", "8"}, {"Discretization/Basis", basis}}),
          log);
    return testing::internal::GetCapturedStderr();
  };
  EXPECT_TRUE(mentions(warning_for("c1"), {"c1 is ill-conditioned", "c1-orthogonal"}));
  EXPECT_EQ(warning_for("c1-orthogonal"), "");
}

TEST(MethodsParallel, TheMatrixStoresOnlyWhatTheBasisCouples) {
  const auto entries = [](const std::string& basis) {
    return solve_with(direct + Settings{{"Mesh/Refinements", "3"},
                                        {"Discretization/Degree", "8"},
                                        {"Discretization/Basis", basis}})
        .matrix_nonzeros.value();
  };
  // An independent count of the entries above round-off gives 304,864 and 230,032.
  EXPECT_NEAR(entries("c1"), 304864, 1500);
  EXPECT_NEAR(entries("integrated-legendre"), 230032, 1500);
  EXPECT_GT(entries("lagrange"), 2 * entries("c1"));
}

TEST(MethodsParallel, RanksExchangeTwoLayersOfEachCutFace) {
  const Settings slabs{{"Mesh/Dimension", "3"},
                       {"Mesh/Subdivisions", "6, 1, 1"},
                       {"Discretization/Degree", "7"},
                       {"Partition/Method", "rlbbc"}};
  const Results results = run_with(slabs);
  EXPECT_EQ(results.cycles[0].halo_values, (results.ranks - 1) * 2 * 2 * 64);
  EXPECT_EQ(solve_with(slabs + Settings{{"Discretization/Basis", "lagrange"}}).halo_values,
            (results.ranks - 1) * 2 * 8 * 64);
}

} // namespace
} // namespace ashlar::test
