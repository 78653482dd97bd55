#include "mesh/chart.h"
#include "mesh/description.h"
#include "mesh/topology.h"

#include <fmt/format.h>

#include <cmath>

namespace ashlar {
namespace {

void keep_elements(Elements& elements, unsigned corners, std::span<const unsigned> kept) {
  Elements result;
  for (const unsigned i : kept)
    result.add({&elements.vertices[std::size_t{i} * corners], corners}, elements.numbers[i],
               elements.tags[i]);
  elements = std::move(result);
}

void keep_cells(MeshDescription& mesh, std::span<const unsigned> kept) {
  keep_elements(mesh.cells, mesh.corners_per_cell(), kept);
  if (mesh.geometries.empty())
    return;
  std::vector<CellGeometry> geometries;
  for (const unsigned cell : kept)
    geometries.push_back(mesh.geometries[cell]);
  mesh.geometries = std::move(geometries);
}

unsigned united_tags(MeshDescription& mesh, unsigned a, unsigned b) {
  std::vector<long> ids = mesh.tag_sets[a];
  ids.insert(ids.end(), mesh.tag_sets[b].begin(), mesh.tag_sets[b].end());
  return mesh.tag_set(std::move(ids));
}

/// Also drops the faces that touch them, which belong to no cell.
void drop_unused_vertices(MeshDescription& mesh) {
  std::vector<unsigned> new_index(mesh.vertices.size(), no_vertex);
  for (const unsigned vertex : mesh.cells.vertices)
    new_index[vertex] = 0;
  unsigned used = 0;
  for (std::size_t vertex = 0; vertex < new_index.size(); ++vertex)
    if (new_index[vertex] != no_vertex) {
      mesh.vertices[used] = mesh.vertices[vertex];
      new_index[vertex] = used++;
    }
  mesh.vertices.resize(used);
  for (Elements* elements : {&mesh.cells, &mesh.faces})
    for (unsigned& vertex : elements->vertices)
      vertex = new_index[vertex];

  const unsigned corners = mesh.corners_per_face();
  std::vector<unsigned> attached;
  for (unsigned face = 0; face < mesh.faces.size(); ++face)
    if (position_of(no_vertex, {&mesh.faces.vertices[std::size_t{face} * corners], corners}) == corners)
      attached.push_back(face);
  keep_elements(mesh.faces, corners, attached);
}

/// The coordinates past the mesh's dimension must be constant up to noise.
void check_coordinates(const MeshDescription& mesh) {
  const auto number_at = [&](std::size_t corner) {
    return mesh.cells.numbers[corner / mesh.corners_per_cell()];
  };
  const std::vector<unsigned>& corners = mesh.cells.vertices;
  const Vertex& first = mesh.vertices[corners[0]];
  double extent = 0;
  for (std::size_t i = 0; i < corners.size(); ++i)
    for (int axis = 0; axis < 3; ++axis) {
      const double coordinate = mesh.vertices[corners[i]][axis];
      if (std::isnan(coordinate) || std::abs(coordinate) > largest_coordinate)
        mesh.refuse(fmt::format("element {} has a node with the coordinate {}; the limit is {}", number_at(i),
                                coordinate, largest_coordinate));
      extent = std::max(extent, std::abs(coordinate - first[axis]));
    }

  for (std::size_t i = 0; i < corners.size(); ++i)
    for (int axis = mesh.dimension; axis < 3; ++axis)
      if (std::abs(mesh.vertices[corners[i]][axis] - first[axis]) > 1e-9 * extent)
        mesh.refuse(fmt::format(
            mesh.dimension == 2
                ? fmt::runtime(
                      "element {} leaves the plane {} = {}; a 2D mesh must be planar and parallel to "
                      "the xy plane. For a 3D mesh, put the volumes in a physical group too")
                : fmt::runtime(
                      "element {} leaves the line {} = {}; a 1D mesh must be parallel to the x axis. "
                      "For a 2D mesh, put the surfaces in a physical group too"),
            number_at(i), "xyz"[axis], first[axis]));
}

/// Some formats list a cell once for each group that it is in. Any other repetition is a mistake.
void merge_repeated_cells(MeshDescription& mesh) {
  std::vector<bool> is_copy(mesh.cells.size());
  const auto corners = [&](unsigned cell) { return padded<8>(mesh.corners(cell)); };
  for_each_coincident(mesh, mesh.cells.size(), corners, [&](std::span<const unsigned> cells) {
    unsigned& tags = mesh.cells.tags[cells[0]];
    for (const unsigned copy : cells.subspan(1)) {
      const unsigned united = united_tags(mesh, tags, mesh.cells.tags[copy]);
      if (united == tags || united == mesh.cells.tags[copy])
        mesh.refuse(fmt::format("element {} repeats element {}", mesh.cells.numbers[copy],
                                mesh.cells.numbers[cells[0]]));
      tags = united;
      is_copy[copy] = true;
    }
  });
  std::vector<unsigned> originals;
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
    if (!is_copy[cell])
      originals.push_back(cell);
  if (originals.size() < mesh.cells.size())
    keep_cells(mesh, originals);
}

template <int dim>
bool is_degenerate(const dealii::Tensor<2, dim>& jacobian) {
  const dealii::Tensor<2, dim> edges = transpose(jacobian);
  double right_angled = 1;
  for (int axis = 0; axis < dim; ++axis) {
    if (edges[axis].norm() < shortest_edge)
      return true;
    right_angled *= edges[axis].norm();
  }
  return std::abs(determinant(jacobian)) < 1e-10 * right_angled;
}

template <int dim>
void make_right_handed(MeshDescription& mesh) {
  // A quadrilateral's determinant is linear, but a hexahedron's can change sign between the corners.
  constexpr std::array<Station, 3> stations{{{0, 1}, {1, 0}, {0.5, 0.5}}};
  GridStations<dim> grid;
  grid.fill(std::span(stations).first(dim == 3 ? 3 : 2));
  std::array<dealii::Tensor<2, dim>, dim == 3 ? 27 : 1 << dim> jacobians;

  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell) {
    MultilinearChart<dim>(corner_points<dim>(mesh, cell), 0).evaluate(grid, 1, {}, jacobians);
    const long number = mesh.cells.numbers[cell];
    if (std::ranges::any_of(jacobians, is_degenerate<dim>))
      mesh.refuse(
          fmt::format("element {} is degenerate: an edge has no length, or a corner is flat", number));
    const auto inverted = std::ranges::count_if(jacobians, [](const auto& j) { return determinant(j) < 0; });
    if (inverted == std::ssize(jacobians))
      for (unsigned corner = 0; corner < mesh.corners_per_cell(); corner += 2)
        std::swap(mesh.corners(cell)[corner], mesh.corners(cell)[corner + 1]);
    else if (inverted > 0)
      mesh.refuse(fmt::format("element {} is {}", number,
                              dim == 3        ? "concave or twisted; check the order of its nodes"
                              : inverted == 2 ? "a bow-tie: two of its sides cross"
                                              : "concave"));
  }
}

void sort_lines(MeshDescription& mesh) {
  const auto end_of = [&](unsigned cell, int end) { return mesh.vertices[mesh.corners(cell)[end]][0]; };
  const auto left_end = [&](unsigned cell) { return end_of(cell, 0); };
  std::vector<unsigned> order(mesh.cells.size());
  std::iota(order.begin(), order.end(), 0U);
  if (!std::ranges::is_sorted(order, {}, left_end)) {
    std::ranges::stable_sort(order, {}, left_end);
    keep_cells(mesh, order);
  }
  for (unsigned cell = 1; cell < mesh.cells.size(); ++cell)
    if (end_of(cell - 1, 1) > left_end(cell) + 1e-6 * (end_of(cell, 1) - left_end(cell)))
      mesh.refuse(
          fmt::format("elements {} and {} overlap", mesh.cells.numbers[cell - 1], mesh.cells.numbers[cell]));
}

/// Tags on faces between two cells, or on faces of none, are ignored.
void find_boundary(MeshDescription& mesh) {
  // The items are the faces of all cells, and then the tagged faces.
  const unsigned per_cell = 2 * mesh.dimension;
  const unsigned cell_faces = mesh.cells.size() * per_cell;
  const auto face_of = [&](unsigned item) { return CellFace{item / per_cell, item % per_cell}; };
  const auto number_of = [&](unsigned item) { return mesh.cells.numbers[item / per_cell]; };
  const auto vertices = [&](unsigned item) {
    const std::size_t corners = mesh.corners_per_face();
    return item < cell_faces ? vertices_of(mesh, face_of(item))
                             : padded<4>({&mesh.faces.vertices[(item - cell_faces) * corners], corners});
  };

  mesh.boundary.clear();
  for_each_coincident(mesh, cell_faces + mesh.faces.size(), vertices, [&](std::span<const unsigned> items) {
    const auto cells = std::ranges::lower_bound(items, cell_faces) - items.begin();
    if (cells > 2)
      mesh.refuse(fmt::format("elements {}, {} and {} share one face; at most two can", number_of(items[0]),
                              number_of(items[1]), number_of(items[2])));
    if (cells == 2 && !lie_opposite(mesh, {{face_of(items[0]), face_of(items[1])}, vertices(items[0])}))
      mesh.refuse(fmt::format("elements {} and {} overlap: they fold over the face that they share",
                              number_of(items[0]), number_of(items[1])));
    if (cells == 1) {
      unsigned tags = 0;
      for (const unsigned item : items.subspan(1))
        tags = united_tags(mesh, tags, mesh.faces.tags[item - cell_faces]);
      mesh.boundary.push_back({face_of(items[0]), tags});
    }
  });
  mesh.faces = {};
}

} // namespace

void validate(MeshDescription& mesh) {
  if (mesh.cells.size() == 0)
    mesh.refuse("there are no cells: the mesh needs lines, quadrilaterals or hexahedra");
  drop_unused_vertices(mesh);
  check_coordinates(mesh);
  std::array{make_right_handed<1>, make_right_handed<2>, make_right_handed<3>}.at(mesh.dimension - 1)(mesh);
  merge_repeated_cells(mesh);
  if (mesh.dimension == 1)
    sort_lines(mesh);
  find_boundary(mesh);
  orient(mesh);
}

} // namespace ashlar
