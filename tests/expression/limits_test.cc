#include "expression/builder.h"
#include "expression/formulas.h"
#include "support/expect.h"

namespace ashlar::test {
namespace {

using formula::max_length;
using formula::max_nesting;

TEST(ExpressionLimits, TheLongestSumIsDifferentiatedAndDestroyed) {
  const std::size_t terms = max_length / 2;
  const Expression sum = parsed("x" + repeated("+x", terms - 1));
  EXPECT_EQ(value_of(sum, {2}), 2.0 * terms);
  EXPECT_EQ(value_of((sum * sum).derivative(0).derivative(0)), 2.0 * terms * terms);
  EXPECT_TRUE(refuses([&] { parsed("x" + repeated("+x", terms)); }, {"too long", "100000"}));
  EXPECT_TRUE(refuses([&] { parsed("x", repeated(" ", max_length + 1)); }, {"too long"}));
}

TEST(ExpressionLimits, AChainOfDefinitionsIsNotExpanded) {
  // Written out, the last would have 2^3000 terms.
  std::string definitions = "a0 = x^3;";
  for (int i = 0; i < 3000; ++i)
    definitions +=
        "a" + std::to_string(i + 1) + " = (a" + std::to_string(i) + " + a" + std::to_string(i) + ")/2;";
  EXPECT_EQ(value_of(parsed("a3000", definitions).derivative(0).derivative(0), {2}), 12);
  EXPECT_TRUE(refuses([&] { parsed("b", definitions); }, {"x, y, z", "more"}));
}

TEST(ExpressionLimits, EveryKindOfNestingIsLimited) {
  const std::vector<std::pair<std::string_view, std::string_view>> kinds{
      {"(", ")"}, {"abs(", ")"}, {"-", ""}, {"+", ""}, {"x^", ""}, {"x?", ":0"}};
  for (const auto& kind : kinds) {
    const auto nested = [&](std::size_t depth) {
      return repeated(kind.first, depth) + "x" + repeated(kind.second, depth);
    };
    EXPECT_EQ(value_of_text(nested(max_nesting), {1}), 1) << kind.first;
    for (const std::size_t depth : {max_nesting + 1, 15'000})
      EXPECT_TRUE(refuses([&] { parsed(nested(depth)); }, {"nested too deeply", "256"})) << kind.first;
  }
}

TEST(ExpressionLimits, ATableOfCasesIsNotNesting) {
  std::string table;
  for (int i = 0; i < 2000; ++i)
    table += "x < " + std::to_string(i) + " ? " + std::to_string(i) + " : ";
  EXPECT_EQ(value_of_text(table + "-1", {1500.5}), 1501);
}

TEST(ExpressionLimits, MessagesDoNotEchoAHugeText) {
  const std::string half = repeated("x+", 10'000);
  // NOLINTNEXTLINE(performance-inefficient-string-concatenation): done once
  for (const std::string& text : {half + "$" + half, repeated("q", 50'000), "2" + repeated("q", 50'000)}) {
    try {
      parsed(text);
      ADD_FAILURE() << "nothing was thrown";
    } catch (const InputError& error) {
      EXPECT_LT(std::string_view(error.what()).size(), 300);
    }
  }
}

} // namespace
} // namespace ashlar::test
