#include "expression/formulas.h"
#include "support/expect.h"

#include <cmath>
#include <numbers>

namespace ashlar::test {
namespace {

testing::AssertionResult refuses_formula(std::string_view text,
                                         std::initializer_list<std::string_view> words) {
  return refuses([&] { Scope(2, "radius = 2").parse(text); }, words);
}

testing::AssertionResult refuses_definitions(std::string_view text,
                                             std::initializer_list<std::string_view> words) {
  return refuses([&] { return Scope(2, text); }, words);
}

TEST(ExpressionSyntax, OperatorsBindAsInMuParser) {
  const std::vector<std::pair<std::string_view, double>> cases{{"-x^2", -9},
                                                               {"2^-x", 0.125},
                                                               {"2^x^2", 512},
                                                               {"2^-x*8", 1},
                                                               {"x - 1 - 1", 1},
                                                               {"x/3/2", 0.5},
                                                               {"1 + 2*x", 7},
                                                               {"2*-x", -6},
                                                               {"+x - -1", 4},
                                                               {"x + 1 > 3", 1},
                                                               {"x <= 3 != 0", 1},
                                                               {"1 || x && 0", 1},
                                                               {"1 | x & 0", 1},
                                                               {"0 ? 1 : x ? 2 : 4", 2},
                                                               {"x ? 0 ? 1 : 2 : 4", 2},
                                                               {" sqrt (\tx + 1 )\r\n", 2},
                                                               {"1.e1 + .5 + 25E-2", 10.75},
                                                               {"max(x)", 3}};
  for (const auto& [text, value] : cases)
    EXPECT_EQ(value_of_text(text, {3}), value) << text;
}

TEST(ExpressionSyntax, ConstantsAreFolded) {
  EXPECT_EQ(parsed("(pi + Pi)/_pi").constant(), 2);
  EXPECT_EQ(parsed("_e").constant(), std::numbers::e);
  EXPECT_EQ(parsed("a > 1 ? 2^a : x", "a = 3").constant(), 8);
  EXPECT_EQ(parsed("x + 1").constant(), std::nullopt);
  EXPECT_EQ((Expression(0) * parsed("sin(x)") + 2).constant(), 2);
}

TEST(ExpressionSyntax, FoldingKeepsNaNAndTheSignOfZero) {
  for (const char* text : {"sqrt(-1)", "0*sqrt(-1)", "0*sqrt(x)", "0/sqrt(x)", "log(x) - log(x)", "x^0.5",
                           "max(sqrt(x), 0)", "min(y, sqrt(x))", "sign(sqrt(x))", "x^1.5"})
    EXPECT_TRUE(std::isnan(value_of_text(text, {-1}))) << text;
  EXPECT_TRUE(std::isnan(value_of(0 * parsed("sqrt(-1)"))));
  EXPECT_DOUBLE_EQ(value_of_text("atan2(0 - y, x)", {-1, 0}), std::numbers::pi);
  EXPECT_DOUBLE_EQ(value_of_text("atan2(-y, x)", {-1, 0}), -std::numbers::pi);
}

TEST(ExpressionSyntax, DefinitionsBuildOnEachOther) {
  EXPECT_EQ(value_of(parsed("twice_r + r", " r = sqrt(x^2 + y^2);\n twice_r = 2*r; "), {3, 4}), 15);
  EXPECT_EQ(value_of(Scope(2, "z = x*y").parse("z"), {3, 4, 5}), 12);
}

TEST(ExpressionSyntax, ArraysComeRowByRow) {
  const Scope scope(2);
  EXPECT_EQ(scope.parse_array("max(x, y)").rank, 0);
  const ExpressionArray vector = scope.parse_array("[min(1, 2), x < 0 ? 2 : 3]");
  EXPECT_EQ(vector.rank, 1);
  EXPECT_EQ(value_of(vector.entries.at(1)), 3);
  const ExpressionArray matrix = scope.parse_array(" [ [0, 1], [2,3] ] ");
  EXPECT_EQ(matrix.rank, 2);
  ASSERT_EQ(matrix.entries.size(), 4);
  for (int i = 0; i < 4; ++i)
    EXPECT_EQ(matrix.entries[i].constant(), i);
  EXPECT_EQ(Scope(3).parse_list("[1, 2]", 2).at(1).constant(), 2);
}

TEST(ExpressionMistakes, InArrays) {
  const Scope scope(2);
  EXPECT_TRUE(refuses([&] { scope.parse_array("[1, 2, 3]"); }, {"needs 2 entries but has 3"}));
  EXPECT_TRUE(refuses([&] { scope.parse_array("[0,5, 1]"); }, {"decimal comma"}));
  EXPECT_TRUE(refuses([&] { scope.parse_array("[[1, 2]]"); }, {"needs 2 rows but has 1"}));
  EXPECT_TRUE(refuses([&] { scope.parse_array("[[1, 2], [3]]"); }, {"needs 2 entries", "character 10"}));
  EXPECT_TRUE(refuses([&] { scope.parse_array("[[1, 2], 3]"); }, {"expected a list"}));
  EXPECT_TRUE(refuses([&] { scope.parse_array("[1, 2"); }, {"']'", "the end"}));
  EXPECT_TRUE(refuses([&] { scope.parse_list("1, 2", 2); }, {"expected a list"}));
}

TEST(ExpressionMistakes, InNames) {
  EXPECT_TRUE(refuses_formula("1 + raduis", {"unknown name 'raduis'", "character 5", "x, y", "pi, radius"}));
  EXPECT_TRUE(refuses_formula("x + z", {"no coordinate 'z' in 2D"}));
  EXPECT_TRUE(refuses_formula("sine(x)", {"unknown function 'sine'", "sin, sinh", "tanh"}));
  EXPECT_TRUE(refuses_formula("sin x", {"'sin'", "parentheses"}));
  EXPECT_TRUE(refuses_formula("atan2(x)", {"'atan2' takes 2 arguments but has 1"}));
}

TEST(ExpressionMistakes, InSyntax) {
  EXPECT_TRUE(refuses_formula(" ", {"empty"}));
  EXPECT_TRUE(refuses_formula("x +", {"expected a number", "the end of 'x +'"}));
  EXPECT_TRUE(refuses_formula("(x + 1", {"')'", "the end"}));
  EXPECT_TRUE(refuses_formula("x + 1)", {"found ')'", "character 6"}));
  EXPECT_TRUE(refuses_formula("x ? 1", {"':'"}));
  EXPECT_TRUE(refuses_formula("1e999", {"'1e999'", "range"}));
  EXPECT_TRUE(refuses_formula("x \xff", {"the byte 0xFF", "'x \ufffd'"}));
}

TEST(ExpressionMistakes, CommonSlipsAreNamed) {
  for (const char* text : {"0,5", "2*(x + 0,5)", "sin(0,5*x)"})
    EXPECT_TRUE(refuses_formula(text, {"decimal comma"})) << text;
  for (const char* text : {"\u2212x", "1 \u2013 x"})
    EXPECT_TRUE(refuses_formula(text, {"typographic minus"})) << text;
  for (const char* text : {"2x", "2 pi", "2(x + 1)", "(x)(y)", "x(1 - x)", "sin(2x)"})
    EXPECT_TRUE(refuses_formula(text, {"implicit multiplication"})) << text;
  EXPECT_TRUE(refuses_formula("1e\u22123", {"typographic minus", "character 3"}));
  EXPECT_TRUE(refuses_formula("x**2", {"'^'"}));
  EXPECT_TRUE(refuses_formula("x = 1 ? 2 : 3", {"'=='"}));
}

TEST(ExpressionMistakes, InDefinitions) {
  EXPECT_TRUE(refuses_definitions("a = 1; a = 2", {"'a' is defined twice", "character 8"}));
  EXPECT_TRUE(refuses_definitions("y = 1", {"coordinate 'y'"}));
  EXPECT_TRUE(refuses_definitions("pi = 3", {"constant 'pi'"}));
  EXPECT_TRUE(refuses_definitions("exp = 1", {"function 'exp'"}));
  EXPECT_TRUE(refuses_definitions("a = b; b = 1", {"'b' is used before its definition"}));
  EXPECT_TRUE(refuses_definitions("a = a + 1", {"'a' is used before its definition"}));
  EXPECT_TRUE(refuses_definitions("a = 1 b = 2", {"separate definitions with ';'"}));
  EXPECT_TRUE(refuses_definitions("a = 1; 2 = b", {"name = expression"}));
  EXPECT_TRUE(refuses_definitions("f(x) = 1", {"name = expression"}));
}

TEST(ExpressionMistakes, DamagedTextParsesOrGetsAShortMessage) {
  RandomFormulas formulas(3, {"# + #", "(#)^#", "max(#, #)", "# ? # : #", "-#", "[#, #]"});
  std::mt19937 engine(3);
  constexpr std::string_view damage = "()[],;:?=&^ e.1x\"\xe2\x88";
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text = formulas.next(4);
    text[engine() % text.size()] = damage[engine() % damage.size()];
    try {
      EXPECT_FALSE(Scope(3).parse_array(text).entries.empty()) << text;
    } catch (const InputError& error) {
      EXPECT_LT(std::string_view(error.what()).size(), 400) << text;
      ++refused;
    }
  }
  EXPECT_GT(refused, 1000);
}

} // namespace
} // namespace ashlar::test
