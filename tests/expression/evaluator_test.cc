#include "expression/formulas.h"
#include "expression/program.h"

#include <gtest/gtest.h>

#include <cmath>
#include <thread>

namespace ashlar::test {
namespace {

std::vector<double> scattered_coordinates(std::size_t count) {
  std::vector<double> coordinates(count);
  for (std::size_t i = 0; i < count; ++i)
    coordinates[i] = std::sin(static_cast<double>(i));
  return coordinates;
}

formula::Program compiled(std::string_view text) {
  return formula::compile(3, std::array{parsed(text)});
}

TEST(ExpressionEvaluator, InterleavesOutputsForAnyNumberOfPoints) {
  const Scope scope(2);
  const Evaluator evaluator(2, {scope.parse("x*y"), 7, scope.parse("y"), scope.parse("1/(y*x + 2)")});
  for (const std::size_t count : {0, 1, 9, 127, 128, 129, 2000}) {
    const std::vector<double> points = scattered_coordinates(2 * count);
    std::vector<double> values(4 * count + 1, -5);
    evaluator.evaluate(points, values);
    for (std::size_t i = 0; i < count; ++i) {
      const double product = points[2 * i] * points[2 * i + 1];
      ASSERT_EQ(values[4 * i], product);
      ASSERT_EQ(values[4 * i + 1], 7);
      ASSERT_EQ(values[4 * i + 2], points[2 * i + 1]);
      ASSERT_DOUBLE_EQ(values[4 * i + 3], 1 / (product + 2));
    }
    EXPECT_EQ(values.back(), -5);
  }
}

TEST(ExpressionEvaluator, APointGetsTheSameBitsInAnyBatchAndThread) {
  const Expression f = parsed("sin(9*x)*exp(y) + atan2(y, x)*abs(z)^0.3").derivative(0);
  const Evaluator evaluator(3, {f});
  constexpr std::size_t count = 301;
  const std::vector<double> points = scattered_coordinates(3 * count);
  std::vector<double> alone(count);
  for (std::size_t i = 0; i < count; ++i)
    evaluator.evaluate({&points[3 * i], 3}, {&alone[i], 1});

  const auto compare = [&] {
    std::vector<double> together(count);
    for (int repeat = 0; repeat < 200; ++repeat) {
      evaluator.evaluate(points, together);
      ASSERT_EQ(together, alone);
    }
  };
  const std::jthread other(compare);
  compare();
}

TEST(ExpressionEvaluator, KeepsThousandsOfValuesAlive) {
  constexpr std::size_t outputs = 3000;
  constexpr std::size_t count = 50;
  const Expression x = parsed("x");
  std::vector<Expression> shifts;
  shifts.reserve(outputs);
  for (std::size_t k = 0; k < outputs; ++k)
    shifts.push_back(x + static_cast<double>(k));
  const std::vector<double> points = scattered_coordinates(count);
  std::vector<double> values(outputs * count);
  Evaluator(1, shifts).evaluate(points, values);
  for (std::size_t i = 0; i < values.size(); ++i)
    ASSERT_EQ(values[i], points[i / outputs] + static_cast<double>(i % outputs));
}

TEST(ExpressionEvaluator, SharesWorkAndRegisters) {
  EXPECT_EQ(compiled("sin(x*y) + sin(y*x)").instructions.size(), 3);
  EXPECT_EQ(compiled("x^4 + x*x").instructions.size(), 3);
  EXPECT_EQ(compiled("sqrt(2)*pi").instructions.size(), 0);
  EXPECT_EQ(compiled("x*y" + repeated(" + z", 100)).registers, 4);
}

TEST(ExpressionEvaluator, RefusesSizesThatDoNotFit) {
  EXPECT_THROW(Evaluator(2, {parsed("z")}), std::invalid_argument);
  std::array<double, 1> value{};
  EXPECT_THROW(Evaluator(2, {1}).evaluate(scattered_coordinates(3), value), std::invalid_argument);
  EXPECT_THROW(Evaluator(2, {1}).evaluate(scattered_coordinates(4), value), std::invalid_argument);
}

} // namespace
} // namespace ashlar::test
