// The two formats that share the suffix .inp.

#include "mesh/reading.h"

namespace ashlar::test {
namespace {

constexpr std::string_view ucd_strip = R"(# two squares
6 4 1 0 0
10 0 0 0
20 1 0 0
30 3 0 0
40 0 1 0
50 1 1 0
60 3 1 0
7 2 quad 10 20 50 40
8 3 QUAD 20 50 60 30
9 4 line 10 40
11 5 pt 10
1 1
heat, K
10 300
)";

TEST(UcdReader, TakesMaterialsOfFacesAsBoundaries) {
  const std::string series = strings::replaced(ucd_strip, "6 4 1 0 0", "1\ndata\nstep1 at rest\n6 4");
  for (const std::string_view text : {ucd_strip, std::string_view(series)}) {
    const MeshSummary mesh = summary_of(text);
    EXPECT_TRUE(measure_as(mesh.materials, {{"2", 1}, {"3", 2}}));
    EXPECT_TRUE(measure_as(mesh.boundaries, {{"0", 7}, {"4", 1}}));
  }
}

TEST(UcdReader, ReadsSecondOrder) {
  const MeshSummary mesh =
      summary_of("6 1 0 0 0\n1 0 0\n2 1 0\n3 0 1\n4 0.5 -0.15\n5 0.5 0.5\n6 0 0.5\n1 1 tri2 1 2 3 4 5 6");
  EXPECT_NEAR(mesh.whole.measure, 0.6, 1e-14);
}

TEST(UcdReader, HoldsTheFileToItsCounts) {
  EXPECT_TRUE(refuses(reading_edited(ucd_strip, "6 4 1", "6 1 1"), {"case:10", "more elements than the 1"}));
  EXPECT_TRUE(
      refuses(reading_edited(ucd_strip, "6 4 1", "6 4000000000 1"), {"case:2", "4000000000 elements"}));
  EXPECT_TRUE(refuses(reading_edited(ucd_strip, " 50 40", " 50"), {"element 7", "too few nodes"}));
  EXPECT_TRUE(refuses(reading_edited(ucd_strip, " 50 40", " 50 40 30"), {"element 7 should end"}));
  EXPECT_TRUE(refuses(reading(std::string(ucd_strip.substr(0, ucd_strip.find("9 4")))), {"truncated"}));
}

/// A unit square twice: where it was drawn, and moved by (2, 0) and then turned by 90° about (2, 0).
constexpr std::string_view abaqus_assembly = R"(*Heading
 a title, with commas
** a comment
*Part, name="Square part"
*Element, type=CPS4R
 5, 1, 2,
 3, 4
*Node
 1, 0., 0.
** within the data
 2, 1.
 3, 1., 1.
 4, , 1., 0., 0., 0., 1.
*Elset, elset=_Picked1, internal, generate
 1, 900000000000, 1
*Solid Section, elset=_Picked1,
  material="Mild, steel"
,
*End Part
*Assembly, name=Assembly
*Instance, name=A, part="Square part"
*End Instance
*Instance, name=B, part="Square part"
 2., 0., 0.
 2., 0., 0., 2., 0., 1., 90.
*End Instance
*Elset, elset=_Far_S3, internal, instance=B
 5,
*SURFACE, TYPE=ELEMENT, NAME=Far
_FAR_S3, S3
A.5, S1
*Nset, nset=Clamp, instance=A
 1, 4
*Elset, elset=Clamp, instance=A
 5
*Elset, elset=Both
 A._Picked1, B.5
*End Assembly
*Step
*Node Output
U
*End Step
)";

TEST(AbaqusReader, PlacesInstancesAndResolvesTheirSets) {
  const MeshSummary mesh = summary_of(abaqus_assembly);
  EXPECT_TRUE(measure_as(mesh.materials, {{"Mild, steel", 2}, {"Both", 2}, {"Clamp", 1}}));
  EXPECT_TRUE(measure_as(mesh.boundaries, {{"Far", 2}, {"Clamp", 1}, {"0", 5}}));
  EXPECT_NEAR(mesh.whole.upper[0], 2, 1e-15);
  EXPECT_NEAR(mesh.whole.upper[1], 1, 1e-15);
  EXPECT_NEAR(mesh.boundaries[1].extent.upper[0], 1, 1e-15);
  ASSERT_EQ(mesh.warnings.size(), 1U);
  EXPECT_TRUE(mentions(mesh.warnings[0], {"crack", "(1, 0.5)"}));
}

TEST(AbaqusReader, NumbersFacesAsTheManualDoes) {
  const std::string nodes = "*NODE\n1,0,0,0\n2,1,0,0\n3,1,2,0\n4,0,2,0\n5,0,0,3\n6,1,0,3\n7,1,2,3\n8,0,2,3\n";
  const auto extent_of = [&](const std::string& element, int face) {
    const std::string surface = "\n*SURFACE,NAME=it\n1,S" + std::to_string(face);
    const Extent extent = summary_of(nodes + "*ELEMENT,TYPE=" + element + surface).boundaries.at(1).extent;
    return std::pair(extent.lower, extent.upper);
  };
  const std::vector<std::pair<Vertex, Vertex>> of_brick{{{0, 0, 0}, {1, 2, 0}}, {{0, 0, 3}, {1, 2, 3}},
                                                        {{0, 0, 0}, {1, 0, 3}}, {{1, 0, 0}, {1, 2, 3}},
                                                        {{0, 2, 0}, {1, 2, 3}}, {{0, 0, 0}, {0, 2, 3}}};
  for (int face = 1; face <= 6; ++face)
    EXPECT_EQ(extent_of("C3D8R\n1,1,2,3,4,5,6,7,8", face), of_brick[face - 1]) << face;
  const std::vector<Vertex> of_tetrahedron{{1, 2, 0}, {1, 0, 3}, {1, 2, 3}, {0, 2, 3}};
  for (int face = 1; face <= 4; ++face)
    EXPECT_EQ(extent_of("DC3D4\n1,1,2,4,5", face).second, of_tetrahedron[face - 1]) << face;
}

TEST(AbaqusReader, PassesOverNothingThatChangesTheMesh) {
  const auto edited = [](std::string_view from, std::string_view to) {
    return reading_edited(abaqus_assembly, from, to);
  };
  EXPECT_TRUE(refuses(edited("*End Part", "*Ngen\n1, 4\n*End Part"), {"case:19", "*ngen"}));
  EXPECT_TRUE(refuses(edited("*Node\n", "*Node, system=C\n"), {"rectangular"}));
  EXPECT_TRUE(refuses(edited("*Node\n", "*Node, input=nodes.inp\n"), {"nodes.inp"}));
  EXPECT_TRUE(refuses(edited("*End Part", "**"), {"case:4", "truncated"}));
  EXPECT_TRUE(refuses(edited(" 3, 4\n", " 3\n"), {"element 5", "4 nodes"}));
  EXPECT_TRUE(refuses(edited("_FAR_S3, S3", "Near, S3"), {"case:30", "no set 'Near'"}));
  EXPECT_TRUE(refuses(edited("A.5, S1", "A.5, S7"), {"element 5 has no face"}));
  EXPECT_TRUE(refuses(edited("B, part=\"Square", "B, part=\"Round"), {"no part"}));
  EXPECT_TRUE(refuses(reading("*Include, input=mesh.inp\n"), {"mesh.inp"}));
  EXPECT_TRUE(mentions(read_case(fmt::format("{}*Include, input=more.inp", abaqus_assembly)).warnings.at(0),
                       {"more.inp"}));
  EXPECT_TRUE(mentions(read_case(strings::replaced(abaqus_assembly, "CPS4R", "CAX4")).warnings.at(0),
                       {"axisymmetric"}));
  EXPECT_TRUE(
      mentions(read_case("*Node\n1,0\n2,1\n3,2\n*Element,type=T2D2\n1,1,2").warnings.at(0), {"truncated"}));
}

TEST(AbaqusReader, LimitsWhatAShortFileCanStandFor) {
  std::string doubling = "*Node\n1,0\n2,1\n*Element,type=T2D2,elset=a\n1,1,2\n*Elset,elset=a\n";
  for (int i = 0; i < 60; ++i)
    doubling += "a\n";
  EXPECT_TRUE(refuses(reading(doubling), {"members", "limit"}));

  std::string copies = "*Part,name=p\n*Node\n" + std::string(1'000'000, '\n') + "*End Part\n";
  for (int i = 0; i < 300; ++i)
    copies += "*Instance,part=p,name=i" + std::to_string(i) + "\n*End Instance\n";
  EXPECT_TRUE(refuses(reading(copies), {"expanded", "0.25 GB"}));
}

} // namespace
} // namespace ashlar::test
