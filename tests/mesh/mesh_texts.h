#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

/// Writes simple meshes in each format, for tests and benchmarks.
namespace ashlar::test {

struct PlainMesh {
  /// What the formats call the one kind of cell.
  struct Kind {
    int gmsh;
    int vtk;
    std::string ucd;
    std::string abaqus;
  };

  Kind kind;
  std::vector<std::array<double, 3>> points{};
  std::vector<std::vector<long>> cells{}; ///< indices into the points
};

/// The unit square or cube, cut `n` times along each axis, and further into simplices if that is asked for.
inline PlainMesh plain_lattice(int dimension, long n, bool simplices) {
  const std::array<PlainMesh::Kind, 4> kinds{
      {{3, 9, "quad", "CPS4"}, {2, 5, "tri", "CPS3"}, {5, 12, "hex", "C3D8"}, {4, 10, "tet", "C3D4"}}};
  PlainMesh mesh{kinds.at(2 * (dimension - 2) + (simplices ? 1 : 0))};
  const std::array<long, 3> strides{1, n + 1, (n + 1) * (n + 1)};
  for (long point = 0; point < strides.at(dimension - 1) * (n + 1); ++point) {
    const std::array index{point % (n + 1), point / strides[1] % (n + 1), point / strides[2]};
    mesh.points.push_back({1. * index[0] / n, 1. * index[1] / n, 1. * index[2] / n});
    if (std::ranges::max(index) == n)
      continue;
    if (!simplices) {
      std::vector<long>& cell = mesh.cells.emplace_back();
      for (long layer = point; std::ssize(cell) < 1 << dimension; layer += strides[2])
        cell.insert(cell.end(), {layer, layer + 1, layer + 1 + strides[1], layer + strides[1]});
      continue;
    }
    // One simplex for each path along the axes to the opposite corner.
    std::vector<long> steps(strides.begin(), strides.begin() + dimension);
    do {
      std::vector<long>& cell = mesh.cells.emplace_back(1, point);
      for (const long step : steps)
        cell.push_back(cell.back() + step);
    } while (std::next_permutation(steps.begin(), steps.end()));
  }
  return mesh;
}

/// A line for each point or cell, by a pattern that is given its number and its values. Numbers start at 1.
/// @{
inline std::string point_lines(const PlainMesh& mesh, const std::string& pattern,
                               const char* separator = " ") {
  std::string text;
  for (std::size_t i = 0; i < mesh.points.size(); ++i)
    text += fmt::format(fmt::runtime(pattern), i + 1, fmt::join(mesh.points[i], separator));
  return text;
}

inline std::string cell_lines(const PlainMesh& mesh, const std::string& pattern, long first_point,
                              const char* separator = " ") {
  std::string text;
  for (std::size_t i = 0; i < mesh.cells.size(); ++i) {
    std::vector<long> cell = mesh.cells[i];
    for (long& point : cell)
      point += first_point;
    text += fmt::format(fmt::runtime(pattern), i + 1, fmt::join(cell, separator));
  }
  return text;
}
/// @}

inline std::string as_gmsh(const PlainMesh& mesh) {
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
      mesh.points.size(), point_lines(mesh, "{} {}\n"), mesh.cells.size(),
      cell_lines(mesh, fmt::format("{{}} {} 2 1 1 {{}}\n", mesh.kind.gmsh), 1));
}

inline std::string as_ucd(const PlainMesh& mesh) {
  return fmt::format("{} {} 0 0 0\n{}{}", mesh.points.size(), mesh.cells.size(), point_lines(mesh, "{} {}\n"),
                     cell_lines(mesh, "{} 1 " + mesh.kind.ucd + " {}\n", 1));
}

inline std::string as_abaqus(const PlainMesh& mesh) {
  return fmt::format("*Node\n{}*Element, type={}, elset=all\n{}", point_lines(mesh, "{}, {}\n", ", "),
                     mesh.kind.abaqus, cell_lines(mesh, "{}, {}\n", 1, ", "));
}

inline std::string as_vtk(const PlainMesh& mesh) {
  const std::size_t cells = mesh.cells.size();
  const std::size_t nodes = mesh.cells[0].size();
  return fmt::format("# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {} double\n{}"
                     "CELLS {} {}\n{}CELL_TYPES {}\n{}\n",
                     mesh.points.size(), point_lines(mesh, "{1}\n"), cells, cells * (nodes + 1),
                     cell_lines(mesh, std::to_string(nodes) + " {1}\n", 0), cells,
                     fmt::join(std::vector(cells, mesh.kind.vtk), " "));
}

inline std::string as_vtu_piece(const PlainMesh& mesh) {
  std::vector<std::size_t> offsets;
  offsets.reserve(mesh.cells.size());
  for (const std::vector<long>& cell : mesh.cells)
    offsets.push_back((offsets.size() + 1) * cell.size());
  return fmt::format(R"(<Piece NumberOfPoints="{}" NumberOfCells="{}">
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">{}</DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii">{}</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">{}</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">{}</DataArray></Cells>
</Piece>)",
                     mesh.points.size(), mesh.cells.size(), point_lines(mesh, "{1}\n"),
                     cell_lines(mesh, "{1}\n", 0), fmt::join(offsets, " "),
                     fmt::join(std::vector(mesh.cells.size(), mesh.kind.vtk), " "));
}

inline std::string vtu_around(const std::string& pieces) {
  return "<VTKFile type=\"UnstructuredGrid\"><UnstructuredGrid>\n" + pieces +
         "\n</UnstructuredGrid></VTKFile>\n";
}

inline std::string as_vtu(const PlainMesh& mesh) {
  return vtu_around(as_vtu_piece(mesh));
}

struct MeshWriter {
  std::string format;
  std::string (*write)(const PlainMesh&);
};

inline const std::vector<MeshWriter> mesh_writers{
    {"Gmsh", as_gmsh}, {"AVS UCD", as_ucd}, {"Abaqus", as_abaqus}, {"legacy VTK", as_vtk}, {"VTU", as_vtu}};

} // namespace ashlar::test
