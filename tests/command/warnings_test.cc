#include "support/command.h"
#include "support/expect.h"
#include "support/files.h"

namespace ashlar::test {
namespace {

Outcome call_with(const std::string& command, const std::vector<std::string>& settings, int ranks = 1) {
  const Scratch scratch;
  std::vector<std::string> arguments{command, scratch.write("empty.prm", ""), "--output",
                                     scratch.path() / "output"};
  for (const std::string& setting : settings)
    arguments.insert(arguments.end(), {"--set", setting});
  return call_ashlar(arguments, ranks);
}

TEST(Warnings, EachBoundaryIsListedAndSidesHeldByDefaultAreNamed) {
  for (const std::string command : {"check", "run"}) {
    const Outcome outcome = call_with(command, {"Boundary/Robin=left: [10, 200]; right: [10, 0]"});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_TRUE(mentions(outcome.output, {"left: Robin [10, 200]", "right: Robin [10, 0]",
                                          "bottom, top: Dirichlet 0, by default"}));
    EXPECT_TRUE(mentions(outcome.errors, {"no key names bottom, top", "held at 0"}));
  }
}

TEST(Warnings, AConditionIsListedWithItsShareOfASide) {
  const Outcome outcome =
      call_with("check", {"Boundary/Dirichlet=where(y < 1e-9 && x < 0.3): 0", "Mesh/Refinements=2"}, 3);
  EXPECT_TRUE(mentions(outcome.output, {"on 30%", "no flux, by default, on 70%"}));
  EXPECT_EQ(outcome.errors, "");
}

TEST(Warnings, ClausesThatSelectNothing) {
  const Outcome outcome = call_with(
      "check", {"Boundary/Dirichlet=left: 0; where(x > 7): 1", "Equation/Source=where(y < -1): 5; rest: 1"});
  EXPECT_TRUE(
      mentions(outcome.errors, {"x > 7", "no part of the boundary", "y < -1", "no part of the domain"}));
}

TEST(Warnings, DataThatOneSolveDoesNotResolve) {
  const Outcome outcome = call_with("run", {"Equation/Diffusion=abs(x - 0.42) < 0.01 ? 0.01 : 1",
                                            "Boundary/Dirichlet=left: 1; right: 0", "Mesh/Refinements=2"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_TRUE(mentions(outcome.errors, {"Equation/Diffusion", "is not resolved by the mesh"}));
}

TEST(Warnings, OrdinaryProblemsHaveNone) {
  const std::vector<std::vector<std::string>> problems{
      {"Equation/Exact solution=sin(pi*x)*exp(y)", "Mesh/Refinements=2"},
      {"Equation/Diffusion=x < 0.5 ? 1 : 1e4", "Equation/Source=1", "Mesh/Refinements=1"},
      {"Mesh/Shape=ball", "Equation/Source=sqrt(x^2 + y^2) <= 1 ? 1 : 0", "Mesh/Refinements=1"},
      {"Equation/Convection=[10, 3]", "Equation/Source=1", "Mesh/Refinements=3"},
      {"Equation/Reaction=-10", "Equation/Source=1", "Mesh/Refinements=2"},
      {"Boundary/Dirichlet=left: 300", "Boundary/Robin=right: [10, 2900]"}};
  for (const std::vector<std::string>& settings : problems) {
    const Outcome outcome = call_with("run", settings);
    EXPECT_EQ(outcome.status, 0) << settings[0];
    EXPECT_EQ(outcome.errors, "") << settings[0];
  }
}

} // namespace
} // namespace ashlar::test
