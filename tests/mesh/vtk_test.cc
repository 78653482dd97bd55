#include "mesh/mesh_texts.h"
#include "mesh/reading.h"

namespace ashlar::test {
namespace {

std::string legacy_vtk(const std::string& data_set) {
  return "# vtk DataFile Version 3.0\na title\nASCII\nDATASET " + data_set;
}

TEST(VtkReader, ReadsEveryKindOfDataSet) {
  const std::string points = "POINTS 6 float\n0 0 0 1 0 0 3 0 0 0 2 0 1 2 0 3 2 0\n";
  const std::string materials = "CELL_DATA 2\nSCALARS kind int\nLOOKUP_TABLE default\n4 5\n";
  for (const std::string& data_set : std::vector<std::string>{
           "POLYDATA\n" + points + "POLYGONS 2 10\n4 0 1 4 3\n4 1 2 5 4\n",
           "unstructured_grid\n" + points + "cells 2 10\n4 0 1 3 4\n4 1 2 5 4\ncell_types 2\n8 9\n",
           "STRUCTURED_GRID\nDIMENSIONS 3 2 1\n" + points,
           "RECTILINEAR_GRID\nDIMENSIONS 3 2 1\nX_COORDINATES 3 int\n0 1 3\nY_COORDINATES 2 int\n0 "
           "2\nZ_COORDINATES 1 int\n7\n"})
    EXPECT_TRUE(measure_as(summary_of(legacy_vtk(data_set + materials)).materials, {{"4", 2}, {"5", 4}}))
        << data_set;

  const MeshSummary image =
      summary_of(legacy_vtk("STRUCTURED_POINTS\nDIMENSIONS 3 4 2\nORIGIN 1 1 1\nSPACING 1 2 3\n"));
  EXPECT_EQ(image.coarse_cells, 6U);
  EXPECT_EQ(image.whole.upper, (Vertex{3, 7, 4}));
  EXPECT_EQ(summary_of(legacy_vtk("POLYDATA\n" + points + "LINES 1 4\n3 0 1 2\n")).whole.measure, 3);
}

TEST(VtkReader, FindsTheTagsAmongOtherData) {
  const std::string text = legacy_vtk(R"(UNSTRUCTURED_GRID
POINTS 4 double
0 0 0 1 0 0 1 1 0 0 1 0
CELLS 2 8
4 0 1 2 3
2 0 1
CELL_TYPES 2
9 3
POINT_DATA 4
SCALARS material int 1
LOOKUP_TABLE default
9 9 9 9
CELL_DATA 2
COLOR_SCALARS paint 3
1 0 0 0 1 0
FIELD FieldData 3
level 1 2 int
1 1
MaterialID 1 2 double
3 0
BoundaryID 1 2 int
0 6
)");
  const MeshSummary mesh = summary_of(text);
  EXPECT_TRUE(measure_as(mesh.materials, {{"3", 1}}));
  EXPECT_TRUE(measure_as(mesh.boundaries, {{"0", 3}, {"6", 1}}));
  EXPECT_TRUE(refuses(reading_edited(text, "CELLS 2 8", "CELLS 1 8"), {"case:9", "more than the 1 cells"}));
  EXPECT_TRUE(refuses(reading_edited(text, "\n2 0 1", "\n3 0 1"), {"element 1 runs past"}));
  EXPECT_TRUE(refuses(reading_edited(text, "\n9 3", "\n9 5"), {"element 1", "type 5 with 2 nodes"}));
}

TEST(VtkReader, JoinsPieces) {
  const PlainMesh left = plain_lattice(2, 2, false);
  PlainMesh right = left;
  for (auto& point : right.points)
    point[0] += 1;
  const MeshSummary mesh = summary_of(vtu_around(as_vtu_piece(left) + as_vtu_piece(right)));
  EXPECT_TRUE(measure_as(mesh.boundaries, {{"0", 6}}));
  EXPECT_TRUE(
      refuses(reading(vtu_around(as_vtu_piece(left) + as_vtu_piece(left))), {"element 4 repeats element 0"}));
}

TEST(VtkReader, RefusesHugeCountsBeforeAllocating) {
  EXPECT_TRUE(refuses(reading(legacy_vtk("STRUCTURED_POINTS\nDIMENSIONS 9000 9000 9000\n")), {"memory"}));
  EXPECT_TRUE(refuses(reading(legacy_vtk("POLYDATA\nPOINTS 99999999999 float\n")), {"99999999999 points"}));
  const std::string zipped = sample_mesh("plate-zlib.vtu");
  EXPECT_TRUE(refuses(reading_edited(zipped, "NumberOfPoints=\"", "NumberOfPoints=\"9999999"),
                      {"decompressed", "limit"}));
  EXPECT_TRUE(refuses(reading_edited(zipped, "NumberOfCells=\"", "NumberOfCells=\"9999999"), {"memory"}));
  EXPECT_TRUE(
      refuses(reading_edited(zipped, "NumberOfPoints=\"", "NumberOfPoints=\"9"), {"'Points'", "declares"}));
}

TEST(VtkReader, SaysWhatItDoesNotRead) {
  const std::string zipped = sample_mesh("plate-zlib.vtu");
  EXPECT_TRUE(refuses(reading_edited(zipped, "ZLib", "LZ4"), {"LZ4", "zlib"}));
  EXPECT_TRUE(refuses(reading_edited(zipped, "\"Unstr", "\"PUnstr"), {"PUnstructuredGrid", "one .vtu"}));
  EXPECT_TRUE(refuses(reading_edited(zipped, "\"types", "\"kinds"), {"lacks the array 'types'"}));
  EXPECT_TRUE(refuses(reading_edited(as_vtu(plain_lattice(2, 2, false)), "1 0.5 0", "1 0,5 0"),
                      {"case:8", "decimal comma"}));
}

} // namespace
} // namespace ashlar::test
