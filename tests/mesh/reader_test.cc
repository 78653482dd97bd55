#include "mesh/meshes.h"
#include "mesh/reading.h"

#include <fmt/format.h>

namespace ashlar::test {
namespace {

using Lines = std::vector<std::string>;

/// A file of version 2.2. Nodes are numbered from 1 and elements, each "type tags nodes", from 71.
std::string gmsh_list(const Lines& nodes, const Lines& elements) {
  std::string text = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    text += fmt::format("{} {}\n", i + 1, nodes[i]);
  text += fmt::format("$EndNodes\n$Elements\n{}\n", elements.size());
  for (std::size_t i = 0; i < elements.size(); ++i)
    text += fmt::format("{} {}\n", i + 71, elements[i]);
  return text + "$EndElements\n";
}

const Lines strip_nodes{"0 0 0", "1 0 1e-17", "1 1 0", "0 1 0", "3 0 0", "3 1 0", "0.2 0.2 0", "0.5 0.5 0.4"};
const Lines cube_nodes{"0 0 0", "1 0 0", "1 1 0", "0 1 0", "0 0 2", "1 0 2", "1 1 2", "0 1 2"};

/// Two squares with gaps in the numbering, parametric nodes, and entities in two groups.
constexpr std::string_view gmsh_blocks = R"($MeshFormat
4.1 0 8
$EndMeshFormat
$Comments
not $Nodes at all
$EndComments
$PhysicalNames
4
1 5 "cold wall"
1 6 "west"
1 9 "membrane"
2 5 "steel"
$EndPhysicalNames
$Entities
1 2 2 0
1 0 0 0 0
1 0 0 0 0 1 0 2 5 -6 2 1 -2
2 1 0 0 1 1 0 1 9 0
1 0 0 0 1 1 0 1 5 0
2 1 0 0 2 1 0 2 5 8 0
$EndEntities
$Nodes
2 6 10 600
1 1 1 2
10
40
0 0 0 0
0 1 0 1
2 1 0 4
20
30
500
600
1 0 0
1 1 0
2 0 0
2 1 0
$EndNodes
$Elements
4 4 1 90
1 1 1 1
1 10 40
1 2 1 1
2 20 30
2 1 3 1
80 10 20 30 40
2 2 3 1
90 30 600 500 20
$EndElements
)";

template <int dim>
Mesh<dim> mesh_of(std::string_view text) {
  return Mesh<dim>(read_case(text), Parameters());
}

TEST(GmshReader, ReadsBlocksWithNames) {
  const std::string windows = "\xEF\xBB\xBF" + strings::replaced(gmsh_blocks, "\n", "\r\n");
  for (const std::string_view text : {gmsh_blocks, std::string_view(windows)}) {
    const auto mesh = mesh_of<2>(text);
    EXPECT_NEAR(mesh.measure("steel"), 2, 1e-13);
    EXPECT_NEAR(mesh.measure("8"), 1, 1e-13);
    EXPECT_NEAR(mesh.boundary_measure("cold wall"), 1, 1e-13);
    EXPECT_NEAR(mesh.boundary_measure("west"), 1, 1e-13);
    EXPECT_NEAR(mesh.boundary_measure("0"), 5, 1e-13);
    EXPECT_EQ(mesh.domain.boundaries().all.size(), 3U) << "the membrane is interior";
  }
}

TEST(GmshReader, ToleratesUntidyLists) {
  const auto mesh =
      mesh_of<2>(gmsh_list(strip_nodes, {"15 2 0 1 8", "1 2 0 1 7 8", "1 2 4 1 5 6", "1 2 6 1 6 5",
                                         "3 0 4 3 2 1", "3 2 1 1 6 3 2 5", "3 2 2 1 6 3 2 5"}));
  EXPECT_EQ(mesh.size(), 2);
  EXPECT_EQ(mesh.domain.description().vertices.size(), 6U);
  for (const auto& [material, area] : {std::pair{"0", 1}, {"1", 2}, {"2", 2}})
    EXPECT_NEAR(mesh.measure(material), area, 1e-13);
  for (const auto& [side, length] : {std::pair{"0", 7}, {"4", 1}, {"6", 1}})
    EXPECT_NEAR(mesh.boundary_measure(side), length, 1e-13);
}

TEST(GmshReader, ReadsLinesAndHexahedra) {
  const auto lines = mesh_of<1>(gmsh_list({"3 0 0", "0 0 0", "1 0 0", "5 0 0", "7 0 0"},
                                          {"1 0 4 5", "1 0 1 3", "1 0 2 3", "15 1 9 1"}));
  EXPECT_NEAR(lines.measure(), 5, 1e-13);
  EXPECT_EQ(lines.boundary_measure("9"), 1);
  EXPECT_EQ(lines.boundary_measure("0"), 3);

  const auto left_handed =
      mesh_of<3>(gmsh_list(cube_nodes, {"5 0 5 6 7 8 1 2 3 4", "3 1 4 1 2 6 5", "1 1 3 1 2"}));
  EXPECT_NEAR(left_handed.measure(), 2, 1e-13);
  EXPECT_NEAR(left_handed.boundary_measure("4"), 2, 1e-13);
}

/// Gmsh 4.8 writes neither this version in binary, nor this byte order.
TEST(GmshReader, ReadsBigEndianVersionFourZero) {
  std::string bytes;
  const auto put = [&]<typename Number>(std::initializer_list<Number> numbers) {
    for (const Number number : numbers) {
      auto data = std::bit_cast<std::array<char, sizeof(Number)>>(number);
      if (std::endian::native == std::endian::little)
        std::ranges::reverse(data);
      bytes.append(data.begin(), data.end());
    }
  };
  bytes += "$MeshFormat\n4 1 8\n";
  put({1});
  bytes += "\n$EndMeshFormat\n$PhysicalNames\n1\n-1 7 \"rod\"\n$EndPhysicalNames\n$Entities\n";
  put({0L, 1L, 0L, 0L}), put({3}), put({0., 0., 0., 2.5, 0., 0.}), put({1L}), put({7}), put({0L});
  bytes += "\n$EndEntities\n$Nodes\n";
  put({1L, 2L}), put({3, 1, 0}), put({2L}), put({10}), put({0., 0., 0.}), put({32}), put({2.5, 0., 0.});
  bytes += "\n$EndNodes\n$Elements\n";
  put({1L, 1L}), put({3, 1, 1}), put({1L}), put({71, 10, 32});
  EXPECT_TRUE(measure_as(summary_of(bytes + "\n$EndElements\n").materials, {{"rod", 2.5}}));
}

TEST(GmshReader, NamesBrokenCells) {
  const auto strip = [](const Lines& elements) { return reading(gmsh_list(strip_nodes, elements)); };
  EXPECT_TRUE(refuses(strip({"3 0 1 2 4 3"}), {"case", "element 71", "bow-tie"}));
  EXPECT_TRUE(refuses(strip({"3 0 1 2 7 4"}), {"element 71", "concave"}));
  EXPECT_TRUE(refuses(strip({"3 0 1 2 3 3"}), {"element 71", "degenerate"}));
  EXPECT_TRUE(refuses(strip({"3 0 1 2 5 3"}), {"element 71", "degenerate"}));
  EXPECT_TRUE(refuses(strip({"3 1 1 1 2 3 4", "3 1 1 2 3 4 1"}), {"element 72 repeats element 71"}));
  EXPECT_TRUE(refuses(strip({"3 0 1 2 3 99"}), {"case:17", "element 71", "node 99"}));
  EXPECT_TRUE(refuses(strip({"3 0 1 2 8 4"}), {"element 71", "planar"}));
  EXPECT_TRUE(refuses(strip({"3 0 1 2 3 4", "3 0 1 5 6 4"}), {"71 and 72 overlap"}));
  EXPECT_TRUE(refuses(strip({"1 0 1 2", "1 0 2 3"}), {"element 72", "x axis"}));
  EXPECT_TRUE(refuses(strip({"1 0 1 2", "1 0 1 5"}), {"71 and 72 overlap"}));
  EXPECT_TRUE(refuses(strip({"15 0 1"}), {"no cells"}));
  EXPECT_TRUE(refuses(reading(gmsh_list({"0 0 0", "nan 0 0"}, {"1 0 1 2"})), {"element 71", "nan"}));
  EXPECT_TRUE(refuses(reading(gmsh_list(cube_nodes, {"5 0 1 2 3 4 5 6 8 7"})), {"element 71"}));
  EXPECT_TRUE(
      refuses(reading(gmsh_list({"0 0 0", "0 1 0", "1 0 0", "1 1 0", "2 0 0", "2 1 0", "3 0 0", "3 1 0"},
                                {"3 0 1 3 4 2", "3 0 3 5 6 4", "3 0 3 7 8 4"})),
              {"71, 72 and 73 share one face"}));
}

TEST(GmshReader, SaysHowToGetWhatItReads) {
  const auto edited = [](std::string_view from, std::string_view to) {
    return reading_edited(gmsh_blocks, from, to);
  };
  EXPECT_TRUE(
      refuses(reading(gmsh_list(cube_nodes, {"7 0 1 2 3 4 5"})), {"element 71", "pyramid", "Subdivision"}));
  EXPECT_TRUE(refuses(reading(gmsh_list(strip_nodes, {"26 0 1 5 2 2"})), {"element 71", "ElementOrder"}));
  EXPECT_TRUE(refuses(edited("4.1 0 8", "4.1 1 8"), {"binary number 1"}));
  EXPECT_TRUE(refuses(edited("4.1 0 8", "3 0 8"), {"version is 3;", "-format msh41"}));
  EXPECT_TRUE(refuses(reading("$NOD\n"), {"version is 1;"}));
  EXPECT_TRUE(refuses(edited("2 6 10 600", "2 6000000000000 10 600"), {"case:23", "6000000000000 nodes"}));
  EXPECT_TRUE(refuses(edited("\n500\n", "\n20\n"), {"node 20", "twice"}));
  EXPECT_TRUE(refuses(edited("\n2 0 0\n", "\n2,5 0 0\n"), {"case:36", "a coordinate", "2,5"}));
}

TEST(GmshReader, RefusesEveryTruncation) {
  for (const std::string& text : {std::string(gmsh_blocks), gmsh_list(strip_nodes, {"3 0 1 2 3 4"})})
    for (std::size_t size = 0; size + 1 < text.size(); ++size)
      EXPECT_TRUE(refuses(reading(text.substr(0, size)), {"case"})) << size;
}

TEST(MeshFileParallel, GivesAllRanksTheBracket) {
  const Mesh<2> mesh(MeshSettings{{"Mesh/File", project_root() / "prm/meshes/bracket.msh"}});
  EXPECT_LT(mesh.size(), 150);
  EXPECT_NEAR(mesh.measure("steel"), 1.5, 1e-12);
  EXPECT_NEAR(mesh.measure("copper"), 1.5, 1e-12);
  EXPECT_NEAR(mesh.boundary_measure("notch"), 2, 1e-12);
  EXPECT_NEAR(mesh.boundary_measure("outer wall"), 6, 1e-12);
}

TEST(MeshFileParallel, GivesAllRanksTheSameError) {
  const Scratch folder;
  const auto opening = [](const std::filesystem::path& file, const std::string& dimension = "2") {
    return [=] {
      describe_mesh(mesh_parameters({{"Mesh/File", file}, {"Mesh/Dimension", dimension}}), MPI_COMM_WORLD);
    };
  };
  EXPECT_TRUE(refuses(opening(folder.path() / "nowhere.msh"), {"Mesh/File", "nowhere.msh"}));
  EXPECT_TRUE(
      refuses(opening(folder.write("cut.msh", gmsh_blocks.substr(0, 400))), {"cut.msh", "truncated"}));
  EXPECT_TRUE(refuses(opening(folder.write("flat.msh", gmsh_blocks), "3"), {"Mesh/Dimension", "2D mesh"}));
  EXPECT_TRUE(refuses(opening(folder.write("cube.msh", gmsh_list(cube_nodes, {"5 0 1 2 3 4 5 6 7 8"})), "2"),
                      {"Mesh/Dimension", "3D mesh"}));
}

} // namespace
} // namespace ashlar::test
