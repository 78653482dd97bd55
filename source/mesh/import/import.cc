#include "mesh/cracks.h"
#include "mesh/import/curvature.h"
#include "mesh/import/splitting.h"
#include "mesh/topology.h"

#include <fmt/core.h>

#include <cmath>
#include <set>

namespace ashlar {
namespace {

std::vector<FileElement> elements_of_dimension(const FileMesh& file, int dimension) {
  std::vector<FileElement> chosen;
  std::ranges::copy_if(file.elements, std::back_inserter(chosen),
                       [&](const FileElement& element) { return element.kind->dimension() == dimension; });
  return chosen;
}

/// The coordinates past the mesh's dimension must be constant up to noise, and become zero.
void flatten(FileMesh& file, std::span<const FileElement> cells) {
  MeshDescription& mesh = file.mesh;
  const auto for_each_coordinate = [&](int first_axis, const auto& visit) {
    for (const FileElement& cell : cells)
      for (const unsigned node : file.nodes_of(cell))
        for (int axis = first_axis; axis < 3; ++axis)
          visit(cell.number, axis, mesh.vertices[node][axis]);
  };
  const Vertex first = mesh.vertices[file.nodes_of(cells[0])[0]];
  double extent = 0;
  for_each_coordinate(0, [&](long number, int axis, double coordinate) {
    if (std::isnan(coordinate) || std::abs(coordinate) > largest_coordinate)
      mesh.refuse(fmt::format("element {} has a node with the coordinate {}; the limit is {}", number,
                              coordinate, largest_coordinate));
    extent = std::max(extent, std::abs(coordinate - first[axis]));
  });

  for_each_coordinate(mesh.dimension, [&](long number, int axis, double coordinate) {
    if (std::abs(coordinate - first[axis]) <= 1e-7 * extent)
      return;
    if (mesh.dimension == 2)
      mesh.refuse(
          fmt::format("element {} leaves the plane z = {}; a 2D mesh must be planar and parallel to the "
                      "xy plane. For a 3D mesh from Gmsh, put the volumes in a physical group too",
                      number, first[axis]));
    mesh.refuse(
        fmt::format("element {} leaves the line {} = {}; a 1D mesh must be parallel to the x axis. For a "
                    "2D mesh from Gmsh, put the surfaces in a physical group too",
                    number, "xyz"[axis], first[axis]));
  });
  for (Vertex& vertex : mesh.vertices)
    std::fill(vertex.begin() + mesh.dimension, vertex.end(), 0);
}

/// A repetition is a mistake, unless the format needs it to put a cell in another group.
void merge_repeated_cells(FileMesh& file, std::vector<FileElement>& cells) {
  const auto corners = [&](unsigned cell) { return file.corners_of(cells[cell]); };
  std::vector<unsigned> copies;
  for_each_coincident(file.mesh, cells.size(), corners, [&](std::span<const unsigned> same) {
    if (same.size() == 1)
      return;
    FileElement& original = cells[same[0]];
    std::set<unsigned> tags{original.tags};
    for (const unsigned copy : same.subspan(1)) {
      const bool adds_group =
          original.tags != 0 && cells[copy].tags != 0 && tags.insert(cells[copy].tags).second;
      if (!file.repeats_cells || !adds_group)
        file.mesh.refuse(fmt::format("element {} repeats element {}", cells[copy].number, original.number));
      copies.push_back(copy);
    }
    original.tags = united_tags(file.mesh, std::vector(tags.begin(), tags.end()));
  });
  for (const unsigned copy : copies)
    cells[copy].kind = nullptr;
  std::erase_if(cells, [](const FileElement& cell) { return cell.kind == nullptr; });
}

void add_whole(FileMesh& file, std::span<const FileElement> cells, std::span<const FileElement> faces) {
  MeshDescription& mesh = file.mesh;
  file.expect_room(cells.size(), mesh.dimension);
  for (const FileElement& cell : cells) {
    const std::array<unsigned, 8> corners = file.corners_of(cell);
    mesh.cells.add(std::span(corners).first(mesh.corners_per_cell()), cell.number, cell.tags);
    if (mesh.file.curved_cells > 0)
      mesh.bulges.push_back(Curvature(file, cell).bulges());
  }
  for (const FileElement& face : faces)
    if (const std::array<unsigned, 8> corners = file.corners_of(face); !face.kind->needs_splitting())
      mesh.faces.add(std::span(corners).first(mesh.corners_per_face()), face.number, face.tags);
}

void add_split(FileMesh& file, std::vector<FileElement> cells, std::span<const FileElement> faces,
               long first_simplex) {
  MeshDescription& mesh = file.mesh;
  const std::size_t whole = cells.size();
  std::size_t parts = 0;
  for (const FileElement& cell : cells) {
    if (cell.kind->figure() == Figure::hexahedron)
      mesh.refuse(
          fmt::format("element {} is a tetrahedron and element {} a hexahedron; their faces cannot meet, so "
                      "a 3D mesh must have only one of the two",
                      first_simplex, cell.number));
    parts += cell.kind->corners();
  }
  file.expect_room(parts, mesh.dimension);
  cells.insert(cells.end(), faces.begin(), faces.end());
  add_in_parts(file, cells);
  const std::string_view kind = mesh.dimension == 3 ? "tetrahedra" : "triangles";
  mesh.warn(fmt::format("the mesh has {}, so its {} split into {} {}", kind,
                        whole == 1 ? "cell is" : fmt::format("{} cells are", whole), parts,
                        mesh.dimension == 3 ? "hexahedra" : "quadrilaterals"));
}

} // namespace

MeshDescription import_mesh(FileMesh file) {
  MeshDescription& mesh = file.mesh;
  mesh.dimension = dimension_of(file.elements);
  if (mesh.dimension == 0)
    mesh.refuse(fmt::format("there are no cells; {}", kinds_that_are_read));
  if (constexpr double most_nodes = 2e9; mesh.vertices.size() > most_nodes)
    mesh.refuse(fmt::format("there are {} nodes; the limit is {:g}", mesh.vertices.size(), most_nodes));
  std::vector<FileElement> cells = elements_of_dimension(file, mesh.dimension);
  const std::vector<FileElement> faces = elements_of_dimension(file, mesh.dimension - 1);
  file.elements = std::vector<FileElement>();
  mesh.material_names = std::move(file.names.at(mesh.dimension));
  mesh.boundary_names = std::move(file.names.at(mesh.dimension - 1));

  flatten(file, cells);
  merge_repeated_cells(file, cells);
  for (const FileElement& cell : cells) {
    ++mesh.file.cells[std::string(cell.kind->name())];
    mesh.file.curved_cells += Curvature(file, cell).is_straight() ? 0 : 1;
  }
  if (const auto simplex = std::ranges::find_if(cells, &ElementKind::needs_splitting, &FileElement::kind);
      simplex == cells.end()) {
    add_whole(file, cells, faces);
  } else {
    const long number = simplex->number;
    add_split(file, std::move(cells), faces, number);
  }
  if (mesh.file.curved_cells == 0)
    mesh.bulges = std::vector<Bulges>();
  for (const Bulges& bulges : mesh.bulges)
    mesh.geometries.push_back(bulges.empty() ? CellGeometry::multilinear : CellGeometry::quadratic);

  validate(mesh);
  warn_of_cracks(mesh);
  return std::move(mesh);
}

} // namespace ashlar
