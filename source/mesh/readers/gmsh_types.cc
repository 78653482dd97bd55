#include "mesh/readers/gmsh_types.h"

#include <fmt/core.h>

#include <map>

namespace ashlar {
namespace {

constexpr ElementKind gmsh_tetrahedron_10(Figure::tetrahedron, "0 1 2 3 01 12 20 30 32 31");
constexpr ElementKind gmsh_hexahedron_20(Figure::hexahedron,
                                         "0 1 2 3 4 5 6 7 01 03 04 12 15 23 26 37 45 47 56 67");
constexpr ElementKind gmsh_hexahedron_27(Figure::hexahedron,
                                         "0 1 2 3 4 5 6 7 01 03 04 12 15 23 26 37 45 47 56 67 "
                                         "0123 0145 0347 1256 2367 4567 01234567");

} // namespace

const ElementKind& gmsh_kind(long type, long number, const Scanner& place) {
  static const std::map<long, const ElementKind*> known{
      {1, &kinds::line_2},        {2, &kinds::triangle_3},       {3, &kinds::quadrilateral_4},
      {4, &kinds::tetrahedron_4}, {5, &kinds::hexahedron_8},     {8, &kinds::line_3},
      {9, &kinds::triangle_6},    {10, &kinds::quadrilateral_9}, {11, &gmsh_tetrahedron_10},
      {12, &gmsh_hexahedron_27},  {15, &kinds::point},           {16, &kinds::quadrilateral_8},
      {17, &gmsh_hexahedron_20}};
  if (const auto found = known.find(type); found != known.end())
    return *found->second;

  const bool is_prism = type == 6 || type == 13 || type == 18;
  if (is_prism || type == 7 || type == 14 || type == 19)
    place.refuse(fmt::format("element {} is a {}, which is not supported; {}. In Gmsh, set "
                             "Mesh.SubdivisionAlgorithm = 2 to make hexahedra",
                             number, is_prism ? "prism" : "pyramid", kinds_that_are_read));
  place.refuse(fmt::format("element {} has Gmsh's type {}, which is not supported; {}. In Gmsh, set "
                           "Mesh.ElementOrder to 1 or 2",
                           number, type, kinds_that_are_read));
}

} // namespace ashlar
