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

} // namespace
} // namespace ashlar::test
