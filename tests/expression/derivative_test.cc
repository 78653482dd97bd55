#include "expression/formulas.h"
#include "expression/operations.h"

#include <gtest/gtest.h>

#include <cmath>

namespace ashlar::test {
namespace {

testing::AssertionResult matches_differences(const Expression& f, int axis, const Coordinates& point) {
  constexpr double step = 1e-4;
  const auto shifted = [&](double steps) {
    Coordinates moved = point;
    moved[axis] += steps * step;
    return value_of(f, moved);
  };
  const double estimate = (8 * (shifted(1) - shifted(-1)) - (shifted(2) - shifted(-2))) / (12 * step);
  const double exact = value_of(f.derivative(axis), point);
  if (std::abs(exact - estimate) <= 1e-7 * (1 + std::abs(exact) + std::abs(shifted(0))))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << exact << " against " << estimate << " along axis " << axis;
}

Expression laplacian_of(const Expression& u) {
  return u.derivative(0).derivative(0) + u.derivative(1).derivative(1) + u.derivative(2).derivative(2);
}

TEST(ExpressionDerivative, EveryFunctionMatchesDifferencesTwice) {
  for (const std::string_view name : formula::function_names()) {
    const int arity = formula::operation_named(name).arity;
    const std::string text = std::string(name) + (arity == 1 ? "(x)" : arity == 2 ? "(x, y)" : "(x, y, z)");
    const Expression f = parsed(text);
    const Coordinates point{name == "acosh" ? 1.6 : 0.6, 1.3, -0.4};
    for (int axis = 0; axis < 3; ++axis) {
      EXPECT_TRUE(matches_differences(f, axis, point)) << text;
      EXPECT_TRUE(matches_differences(f.derivative(0), axis, point)) << text;
    }
  }
}

TEST(ExpressionDerivative, RandomFormulasMatchDifferencesTwice) {
  RandomFormulas formulas(2,
                          {"# + #", "# - #", "# * #", "#/(2 + sin(#))", "(-#)", "(#)^2", "(2 + cos(#))^-3",
                           "(2 + sin(#))^cos(#)", "sqrt(1 + (#)^2)", "exp(tanh(#))", "atan2(#, 2 + sin(#))",
                           "(x < y ? # : #)", "max(z, 0)^2.5*#", "min(x, y, 0.3)*#", "abs(y)*#"});
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = formulas.next(3);
    const Expression f = parsed(text);
    const Coordinates point = formulas.point();
    ASSERT_TRUE(matches_differences(f, trial % 3, point)) << text;
    ASSERT_TRUE(matches_differences(f.derivative(trial % 3), trial / 3 % 3, point)) << text;
  }
}

TEST(ExpressionDerivative, TheCornerSingularityIsHarmonic) {
  const Expression u =
      parsed("r^(2/3) * sin(2*t/3)", "r = sqrt(x^2 + y^2); t = atan2(-x - y, y - x) + 3*pi/4");
  for (const Coordinates& point : {Coordinates{0.3, 0.4}, {-0.5, 0}, {0, -0.2}, {-0.7, -0.1}})
    EXPECT_NEAR(value_of(laplacian_of(u), point), 0, 1e-13);
}

TEST(ExpressionDerivative, IntegerPowersHoldAtZeroAndBelow) {
  EXPECT_EQ(value_of(parsed("x^2").derivative(0), {-3}), -6);
  EXPECT_EQ(laplacian_of(parsed("x^2 + y^1 + z^0")).constant(), 2);
  EXPECT_EQ(value_of(laplacian_of(parsed("x^3")), {0}), 0);
  EXPECT_DOUBLE_EQ(value_of(laplacian_of(parsed("x^21")), {-1}), -420);
  EXPECT_EQ(value_of(laplacian_of(parsed("abs(x)^2")), {0}), 2);
  EXPECT_EQ(value_of(parsed("x^y").derivative(1), {0, 2}), 0);
}

TEST(ExpressionDerivative, TheBranchNotTakenSpoilsNothing) {
  for (const char* text :
       {"max(x, 0)^2.01", "max(0, x)^1.5", "sqrt(max(x, 0))", "x > 0 ? sqrt(x) : 0", "if(x > 0, x*log(x), 0)",
        "(x > 0 ? x*y : 0)^0.3", "sqrt(max(x, 0)^2 + min(y, 0)^2)"})
    for (const double x : {-0.5, 0.0}) {
      const Expression u = parsed(text);
      EXPECT_EQ(value_of(u, {x, 1}), 0) << text;
      EXPECT_EQ(value_of(u.derivative(0), {x, 1}), 0) << text;
      EXPECT_EQ(value_of(laplacian_of(u), {x, 1}), 0) << text;
    }
  EXPECT_NEAR(value_of(laplacian_of(parsed("max(x, 0)^2.01")), {0.5}), 2.01 * 1.01 * std::pow(0.5, 0.01),
              1e-14);
}

TEST(ExpressionDerivative, ATrueSingularityIsNotHidden) {
  EXPECT_FALSE(std::isfinite(value_of(parsed("sqrt(x^2 + y^2)").derivative(0), {0, 0})));
  EXPECT_FALSE(std::isfinite(value_of(parsed("x*sqrt(-1)").derivative(0))));
}

TEST(ExpressionDerivative, IsTheConstantZeroWhereNothingVaries) {
  for (const char* text : {"3", "log(y)/z", "x > 0 ? y : sqrt(z)", "sqrt(floor(x))*y", "sign(x) + (x < y)"})
    EXPECT_EQ(parsed(text).derivative(0).constant(), 0) << text;
}

} // namespace
} // namespace ashlar::test
