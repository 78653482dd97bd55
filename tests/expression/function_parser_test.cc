#include "expression/formulas.h"
#include "expression/operations.h"

#include <deal.II/base/function_parser.h>

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace ashlar::test {
namespace {

class DealIIFormula {
public:
  explicit DealIIFormula(const std::string& text) {
    parser_.initialize("x,y,z", text, {{"pi", std::numbers::pi}});
  }

  double operator()(const Coordinates& p) const { return parser_.value(dealii::Point<3>(p[0], p[1], p[2])); }

private:
  dealii::FunctionParser<3> parser_;
};

testing::AssertionResult agrees(double ours, double theirs, double tolerance) {
  if (ours == theirs || (std::isnan(ours) && std::isnan(theirs)) ||
      std::abs(ours - theirs) <= tolerance * (1 + std::abs(theirs)))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << "we have " << ours << " and deal.II has " << theirs;
}

TEST(ExpressionAgainstDealII, EveryFunctionHasTheSameValues) {
  for (const std::string_view name : formula::function_names()) {
    if (name == "erf") // deal.II 9.4 has only erfc
      continue;
    const int arity = formula::operation_named(name).arity;
    const std::string text = std::string(name) + (arity == 1 ? "(x)" : arity == 2 ? "(x, y)" : "(x, y, z)");
    const DealIIFormula theirs(text);
    for (const double x : {-2.5, -1.5, -0.7, -0.5, 0.0, 0.3, 0.5, 1.0, 1.5, 2.5, 7.1})
      EXPECT_TRUE(agrees(value_of_text(text, {x, 1.25, -0.4}), theirs({x, 1.25, -0.4}), 1e-14))
          << text << " at " << x;
  }
  EXPECT_TRUE(agrees(value_of_text("erf(x)", {0.3}), DealIIFormula("1 - erfc(x)")({0.3}), 1e-14));
}

TEST(ExpressionAgainstDealII, RandomFormulasHaveTheSameValues) {
  // Each stays finite, since muParser's min and max can drop a NaN.
  RandomFormulas formulas(1, {"# + #",
                              "# - #",
                              "# * #",
                              "#*#",
                              "#/(2 + sin(#))",
                              "(-#)",
                              "(-x^2*#)",
                              "(2^-cos(#)*#)",
                              "(#)^2",
                              "(#)^3",
                              "1.5^sin(#)^2",
                              "(1 + abs(#))^-1.5",
                              "(# < # + z/7)",
                              "(# >= y/3 - #)",
                              "(x < y == z > 0)",
                              "(x > # && y < # || z > #)",
                              "(x > # | y < # & z > #)",
                              "(# > x/3 ? # : #)",
                              "(x < 0 ? # : y < 0 ? # : #)",
                              "if(# + x/9, #, #)",
                              "sin(#)",
                              "atan(#)",
                              "exp(tanh(#))",
                              "log(1 + (#)^2)",
                              "min(#, #)",
                              "max(#, #, #)",
                              "avg(#, #)",
                              "atan2(#, 4 + cos(pi*#))"});
  for (int trial = 0; trial < 500; ++trial) {
    const std::string text = formulas.next(4);
    const Expression ours = parsed(text);
    const DealIIFormula theirs(text);
    for (int sample = 0; sample < 4; ++sample) {
      const Coordinates point = formulas.point();
      ASSERT_TRUE(agrees(value_of(ours, point), theirs(point), 1e-9)) << text;
    }
  }
}

} // namespace
} // namespace ashlar::test
