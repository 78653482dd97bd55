#include "expression/formulas.h"
#include "expression/operations.h"

#include <gtest/gtest.h>

namespace ashlar::test {
namespace {

struct Box {
  Coordinates center;
  Coordinates radii;
};

Enclosure enclosure_of(const Expression& f, const Box& box) {
  std::array<Enclosure, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis) {
    PerAxis slopes{};
    slopes[axis] = box.radii[axis];
    coordinates[axis] = Enclosure::affine(box.center[axis], slopes, {});
  }
  Enclosure result;
  Evaluator(3, {f}).enclose(coordinates, {&result, 1});
  return result;
}

Enclosure on_unit_cube(std::string_view text) {
  return enclosure_of(parsed(text), {{0.5, 0.5, 0.5}, {0.5, 0.5, 0.5}});
}

/// At the point with these box coordinates, by the interval and by the affine form.
testing::AssertionResult holds(const Enclosure& enclosure, const Expression& f, const Box& box,
                               const Coordinates& unit) {
  Coordinates point{};
  double plane = enclosure.center;
  for (int axis = 0; axis < 3; ++axis) {
    point[axis] = box.center[axis] + unit[axis] * box.radii[axis];
    plane += enclosure.slopes[axis] * unit[axis];
  }
  const double value = value_of(f, point);
  const double round_off = 1e-11 * (1 + std::abs(value));
  if (!(std::abs(value) < Enclosure::unbounded) ||
      (enclosure.lower - round_off <= value && value <= enclosure.upper + round_off &&
       std::abs(value - plane) <= sum_of(enclosure.errors) + round_off + 1e-15 * std::abs(plane)))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << value << " is outside [" << enclosure.lower << ", " << enclosure.upper
                                     << "] or " << plane << " ± " << sum_of(enclosure.errors);
}

TEST(ExpressionEnclosure, HoldsEveryFunctionOnWideAndNarrowBoxes) {
  RandomFormulas random(1, {});
  for (const std::string_view name : formula::function_names()) {
    const int arity = formula::operation_named(name).arity;
    const std::string text = std::string(name) + (arity == 1 ? "(x)" : arity == 2 ? "(x, y)" : "(x, y, z)");
    const Expression f = parsed(text);
    for (int trial = 0; trial < 120; ++trial) {
      const double radius = std::pow(3., 1 - trial % 6);
      Box box{random.point(), {radius, radius, radius}};
      box.center[0] *= trial < 60 ? 1 : 4;
      const Enclosure enclosure = enclosure_of(f, box);
      for (int sample = 0; sample < 8; ++sample)
        ASSERT_TRUE(holds(enclosure, f, box, random.point()))
            << text << " at " << box.center[0] << " ± " << radius;
    }
  }
}

TEST(ExpressionEnclosure, HoldsRandomFormulas) {
  RandomFormulas random(3, {"# + #",
                            "# - #",
                            "# * #",
                            "#/(2 + sin(#))",
                            "(-#)",
                            "(#)^2",
                            "(#)^3",
                            "cos(9*#)",
                            "(2 + sin(#))^cos(#)",
                            "sqrt(abs(#))",
                            "exp(-(#)^2)",
                            "tanh(20*#)",
                            "atan(#)",
                            "atan2(#, 0.1 + #)",
                            "(# < 0.01 + # ? # : #)",
                            "(x > # && y < #)",
                            "max(#, #)",
                            "min(#, #)",
                            "abs(#)",
                            "floor(0.01 + #)"});
  for (int trial = 0; trial < 1000; ++trial) {
    const std::string text = random.next(3);
    const Expression f = parsed(text);
    const double radius = std::pow(4., -(trial % 4));
    const Box box{random.point(), {radius, radius / 2, radius}};
    const Enclosure enclosure = enclosure_of(f, box);
    for (int sample = 0; sample < 8; ++sample)
      ASSERT_TRUE(holds(enclosure, f, box, random.point())) << text << " on a radius of " << radius;
  }
}

TEST(ExpressionEnclosure, TellsWhatSamplesWouldMissAndAcrossWhichAxis) {
  for (const std::string_view text :
       {"abs(y - 0.42) < 1e-9 ? 1 : 0", "exp(-((y - 0.42)/1e-6)^2)", "1/(1 + (1e7*(y - 0.42))^2)",
        "max(1 - 1e8*abs(y - 0.42), 0)", "tanh(1e6*(y - 0.42)) - tanh(1e6*(y - 0.42001))"}) {
    const Enclosure enclosure = on_unit_cube(text);
    EXPECT_GE(enclosure.upper, 1) << text;
    EXPECT_GT(enclosure.rough[1], 0.5) << text;
    EXPECT_EQ(enclosure.rough[0] + enclosure.rough[2], 0) << text;
  }
}

TEST(ExpressionEnclosure, LeavesOrdinaryFormulasAlone) {
  for (const std::string_view text : {"sin(pi*x)*cos(pi*y)", "exp(x*y*z)", "1/(1 + x^2)", "sqrt(1 + x)",
                                      "x^9 - y*z", "x < 2 ? y : 1e9", "abs(x + 0.1)"})
    EXPECT_EQ(on_unit_cube(text).roughness(), 0) << text;
}

} // namespace
} // namespace ashlar::test
