#include "expression/clauses.h"
#include "support/expect.h"

namespace ashlar::test {
namespace {

/// Shows a label as <name>, a condition as {text} and the rest as *.
std::string clause_outline(std::string_view text) {
  std::string outline;
  for (const Clause& clause : split_clauses(text)) {
    for (const auto& [kind, name] : clause.selectors)
      outline += kind == Selector::Kind::rest    ? "*"
                 : kind == Selector::Kind::label ? "<" + name + ">"
                                                 : "{" + name + "}";
    outline += "=" + clause.value + "|";
  }
  return outline;
}

testing::AssertionResult refuses_clauses(std::string_view text,
                                         std::initializer_list<std::string_view> words) {
  return refuses([&] { split_clauses(text); }, words);
}

TEST(Clauses, SplitIntoSelectorsAndValues) {
  EXPECT_EQ(clause_outline("left, right: 0; where(x > 0.5 && y < 1): x < 0 ? 1 : 2; rest: exact"),
            "<left><right>=0|{x > 0.5 && y < 1}=x < 0 ? 1 : 2|*=exact|");
  EXPECT_EQ(clause_outline("steel: 25; 2, 3: [[7, 0], [0, 0.8]]; rest: 1;"),
            "<steel>=25|<2><3>=[[7, 0], [0, 0.8]]|*=1|");
  EXPECT_EQ(clause_outline("where ( x ? max(x, y) : 0 ), top: 1"), "{x ? max(x, y) : 0}<top>=1|");
}

TEST(Clauses, ABareValueAppliesToTheRest) {
  EXPECT_EQ(clause_outline("x < 0 ? 1 : 2"), "*=x < 0 ? 1 : 2|");
  EXPECT_EQ(clause_outline("top: 1; [1, 2]"), "<top>=1|*=[1, 2]|");
}

TEST(Clauses, EmptyTextHasNone) {
  EXPECT_TRUE(split_clauses("").empty());
  EXPECT_TRUE(split_clauses(" ;\t").empty());
}

TEST(Clauses, NamesHoldAnyCharacter) {
  EXPECT_EQ(clause_outline("upper-lip, outer wall (hot), 2\" pipe, Außenrand, where, a): 1"),
            "<upper-lip><outer wall (hot)><2\" pipe><Außenrand><where><a)>=1|");
  EXPECT_EQ(clause_outline(R"("a, b: c; d?", "rest": 1; "where(x) ": 2)"),
            "<a, b: c; d?><rest>=1|<where(x) >=2|");
}

TEST(Clauses, MistakesAreNamed) {
  EXPECT_TRUE(refuses_clauses("left: ; top: 1", {"value is missing", "character 5"}));
  EXPECT_TRUE(refuses_clauses(": 1", {"expected an id"}));
  EXPECT_TRUE(refuses_clauses("left,, top: 1", {"expected an id"}));
  EXPECT_TRUE(refuses_clauses("left: 0, right: 1", {"separate clauses with ';'"}));
  EXPECT_TRUE(refuses_clauses("\"left: 0", {"quote is never closed"}));
  EXPECT_TRUE(refuses_clauses("where(x > (1): 0", {"'(' of where is never closed"}));
  EXPECT_TRUE(refuses_clauses("where(): 0", {"nothing stands inside '()'"}));
  EXPECT_TRUE(refuses_clauses("where(x) top: 0", {"expected ',' or ':'"}));
}

} // namespace
} // namespace ashlar::test
