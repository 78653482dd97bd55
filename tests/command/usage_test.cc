#include "support/command.h"
#include "support/expect.h"
#include "support/files.h"

#include <ashlar/base/parameters.h>
#include <ashlar/base/version.h>

namespace ashlar::test {
namespace {

testing::AssertionResult is_usage_mistake(const std::vector<std::string>& arguments,
                                          std::initializer_list<std::string_view> words) {
  const Outcome outcome = call_ashlar(arguments);
  if (outcome.status != 2 || !outcome.output.empty())
    return testing::AssertionFailure() << "status " << outcome.status << " with output: " << outcome.output;
  return mentions(outcome.errors, words);
}

TEST(CommandUsage, DescribesItself) {
  const Outcome help = call_ashlar({"run", "--help"});
  EXPECT_EQ(help.status, 0);
  EXPECT_TRUE(mentions(help.output, {"ashlar run", "FILE.prm", "--output", "--set"}));
  EXPECT_EQ(call_ashlar({"--version"}).output, "ashlar " + std::string(version()) + '\n');
}

TEST(CommandUsage, TheParameterReferenceIsCurrent) {
  EXPECT_EQ(content_of(project_root() / "docs/reference.md"),
            call_ashlar({"parameters", "--markdown"}).output)
      << "Run: ashlar parameters --markdown >docs/reference.md";
}

TEST(CommandUsage, MistakesGiveStatusTwo) {
  const Scratch scratch;
  const std::string file = scratch.write("empty.prm", "");
  EXPECT_TRUE(is_usage_mistake({}, {"a command is required", "run", "check"}));
  EXPECT_TRUE(is_usage_mistake({"solve"}, {"solve", "run", "check"}));
  EXPECT_TRUE(is_usage_mistake({"run"}, {"FILE.prm"}));
  EXPECT_TRUE(is_usage_mistake({"check", "--set", "Output/Directory", file}, {"Section/Key=value"}));
  EXPECT_TRUE(is_usage_mistake({"bench", file, "--set", "Output/Directry=a"}, {"--set", "'Directory'"}));
}

TEST(CommandUsage, SeveralRanksSpeakOnce) {
  EXPECT_EQ(call_ashlar({"parameters"}, 2).output, call_ashlar({"parameters"}).output);

  const Outcome outcome = call_ashlar({"run", "nowhere.prm"}, 2);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_TRUE(mentions(outcome.errors, {"nowhere.prm"}));
  EXPECT_EQ(outcome.errors.find("nowhere.prm"), outcome.errors.rfind("nowhere.prm"));
}

} // namespace
} // namespace ashlar::test
