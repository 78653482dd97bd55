#include "support/command.h"
#include "support/expect.h"
#include "support/files.h"

#include <nlohmann/json.hpp>

namespace ashlar::test {
namespace {

TEST(MeshCommand, DescribesTheBracket) {
  const std::string file = project_root() / "prm/meshes/bracket.msh";
  const Outcome text = call_ashlar({"mesh", file});
  EXPECT_EQ(text.status, 0);
  EXPECT_TRUE(mentions(text.output, {"Gmsh", "quadrilateral", "outer wall", "copper"}));

  const nlohmann::json json = nlohmann::json::parse(call_ashlar({"mesh", file, "--json"}, 2).output);
  EXPECT_EQ(json["dimension"], 2);
  EXPECT_EQ(json["cells"], json["cell_types"]["quadrilateral"]);
  EXPECT_NEAR(json["measure"], 3, 1e-12);
  std::map<std::string, double> measures;
  for (const char* kind : {"boundaries", "materials"})
    for (const nlohmann::json& part : json[kind])
      measures[part["name"]] = part["measure"];
  EXPECT_NEAR(measures["notch"], 2, 1e-12);
  EXPECT_NEAR(measures["outer wall"], 6, 1e-12);
  EXPECT_NEAR(measures["steel"], 1.5, 1e-12);
}

TEST(MeshCommand, EveryCommandWarnsOnce) {
  const Scratch scratch;
  const std::string mesh = scratch.write("cracked.inp", "5 2 0 0 0\n1 0 0\n2 1 0\n3 0 1\n4 1 1\n5 0 1\n"
                                                        "7 1 tri 1 2 3\n8 1 tri 2 4 5\n");
  const std::string file = scratch.write("case.prm", "set Mesh/File = cracked.inp\nset Equation/Source = 1");
  for (const std::vector<std::string>& arguments : {std::vector<std::string>{"mesh", mesh},
                                                    {"check", file},
                                                    {"run", file, "--output", scratch.path() / "out"}}) {
    const Outcome outcome = call_ashlar(arguments, arguments[0] == "run" ? 2 : 1);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_TRUE(mentions(outcome.errors, {"cracked.inp", "split into 6 quadrilaterals", "elements 7 and 8"}));
    EXPECT_EQ(outcome.errors.find("a crack"), outcome.errors.rfind("a crack"));
  }
}

} // namespace
} // namespace ashlar::test
