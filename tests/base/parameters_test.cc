#include "base/catalog.h"
#include "base/sample_parameters.h"

namespace ashlar::test {
namespace {

using ParameterValues = SampleParameters;

testing::AssertionResult refuses_setting(std::string_view key, std::string_view value,
                                         std::initializer_list<std::string_view> words) {
  return refuses([&] { Parameters().set(key, value); }, words);
}

TEST_F(ParameterValues, DefaultsHoldUntilSet) {
  Parameters parameters;
  EXPECT_EQ(loaves(parameters), 2);
  EXPECT_EQ(heat(parameters), std::nullopt);
  EXPECT_TRUE(ledger(parameters).empty());
  EXPECT_TRUE(stalls(parameters).empty());

  parameters.set(" bakery / LOAF   count", "1e6").set("Bakery/Flour", "Dark  RYE").set("Shop/Open", "Yes");
  parameters.set("Bakery/Oven/Heat", "+2.5e2").set("Shop/Stalls", "0.5, -1; 2,3;").set("Shop/Ledger", "a b");
  EXPECT_EQ(loaves(parameters), 1000000);
  EXPECT_EQ(parameters.get("Bakery/Loaf count"), "1e6");
  EXPECT_EQ(flour(parameters), "dark rye");
  EXPECT_TRUE(open(parameters));
  EXPECT_EQ(heat(parameters), 250.0);
  EXPECT_EQ(stalls(parameters), (std::vector<std::vector<double>>{{0.5, -1}, {2, 3}}));
  EXPECT_EQ(ledger(parameters), std::filesystem::current_path() / "a b");
}

TEST_F(ParameterValues, AnotherSpellingOfTheDefaultIsNotASetting) {
  EXPECT_FALSE(loaves.is_set(Parameters().set("Bakery/Loaf count", "2.0")));
  EXPECT_FALSE(heat.is_set(Parameters().set("Bakery/Oven/Heat", "AUTO")));
  EXPECT_TRUE(loaves.is_set(Parameters().set("Bakery/Loaf count", "3")));
}

TEST_F(ParameterValues, BadValuesAreNamedWithTheRange) {
  EXPECT_TRUE(refuses_setting("Bakery/Loaf count", "0", {"Bakery/Loaf count", "'0'", "from 1 to 2000000"}));
  EXPECT_TRUE(refuses_setting("Bakery/Loaf count", "1e99999", {"out of range"}));
  EXPECT_TRUE(refuses_setting("Bakery/Loaf count", "2.5", {"not an integer"}));
  EXPECT_TRUE(refuses_setting("Bakery/Loaf count", "100.000", {"thousands"}));
  EXPECT_TRUE(refuses_setting("Bakery/Loaf count", "", {"missing"}));
  EXPECT_TRUE(refuses_setting("Bakery/Oven/Heat", "0", {"auto, or a number above 0"}));
  EXPECT_TRUE(refuses_setting("Bakery/Oven/Heat", "nan", {"finite"}));
  EXPECT_TRUE(refuses_setting("Bakery/Oven/Heat", "20 C", {"not a number"}));
  EXPECT_TRUE(refuses_setting("Bakery/Oven/Heat", "0,5", {"decimal comma"}));
  EXPECT_TRUE(refuses_setting("Bakery/Oven/Heat", "1e−5", {"typographic minus"}));
  EXPECT_TRUE(refuses_setting("Shop/Stalls", "0,5, 1,5", {"decimal comma"}));
  EXPECT_TRUE(refuses_setting("Shop/Open", "maybe", {"true or false"}));
  EXPECT_TRUE(refuses_setting("Bakery/Flour", "weat", {"did you mean 'wheat'", "wheat, dark rye"}));
}

TEST_F(ParameterValues, UnknownKeysGetTheNearestValidOne) {
  EXPECT_TRUE(
      refuses_setting("Bakery/Fluor", "", {"did you mean 'Flour'", "Loaf count, Flour, Recipe", "Oven"}));
  EXPECT_TRUE(refuses_setting("Shop/Flour", "", {"did you mean 'Bakery/Flour'", "Ledger, Open, Stalls"}));
  EXPECT_TRUE(refuses_setting("Flour", "", {"outside any section", "'Bakery/Flour'"}));
  EXPECT_TRUE(refuses_setting("Bakry/Flour", "", {"unknown section 'Bakry'", "did you mean 'Bakery'"}));
  EXPECT_TRUE(refuses_setting(std::string(100000, '/'), "", {"unknown section"}));
}

TEST_F(ParameterValues, AKeyIsDeclaredOnce) {
  EXPECT_TRUE(refuses<std::logic_error>([] { Parameter<bool>("shop/open", "true", range::boolean(), ""); },
                                        {"declared twice"}));
  EXPECT_EQ(Parameters().get("Shop/Open"), "false");
}

TEST_F(ParameterValues, ChoicesMayRegisterAfterTheirParameter) {
  struct Topping {};
  const Parameter<std::string> topping("Bakery/Topping", "seeds", range::one_of(Registry<Topping>::choices),
                                       "");
  const Registry<Topping>::Entry seeds("seeds", "of poppy", {});
  EXPECT_EQ(topping(Parameters()), "seeds");
}

TEST_F(ParameterValues, TheManualReadsBackAsTheDefaults) {
  const std::string manual = Parameters().to_prm();
  EXPECT_TRUE(mentions(manual, {"# How many to bake.", "an integer from 1 to 2000000", "dark rye  dense"}));
  const Parameters saved = read(manual);
  for (const ParameterBase* parameter : catalog::all())
    EXPECT_FALSE(parameter->is_set(saved)) << parameter->key();
}

TEST_F(ParameterValues, TheManualFollowsTheOrderOfARun) {
  const Parameter<bool> last("Output/Sample", "true", range::boolean(), "");
  const Parameter<bool> first("Mesh/Sample", "true", range::boolean(), "");
  const std::string manual = Parameters().to_prm();
  EXPECT_LT(manual.find("subsection Mesh"), manual.find("subsection Output"));
  EXPECT_LT(manual.find("subsection Output"), manual.find("subsection Bakery"));
  EXPECT_LT(manual.find("set Recipe"), manual.find("subsection Oven"));
}

TEST_F(ParameterValues, SavedValuesReadBack) {
  for (const char* name : {"run #2", R"(a\b)", R"(a\#b)", R"(a\\#)", R"(a\)", R"(a\\)", "\"a \"", "ä=ö"}) {
    const Parameters original = Parameters().set("Shop/Ledger", name).set("Bakery/Recipe", name);
    const Parameters saved = read(original.to_prm());
    EXPECT_EQ(ledger(saved), ledger(original));
    EXPECT_EQ(recipe(saved), name);
  }
}

} // namespace
} // namespace ashlar::test
