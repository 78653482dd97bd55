#include "mesh/cell_polynomial.h"
#include "mesh/description.h"
#include "mesh/topology.h"

#include <fmt/core.h>

namespace ashlar {
namespace {

void keep_elements(Elements& elements, unsigned corners, std::span<const unsigned> kept) {
  Elements result;
  for (const unsigned i : kept)
    result.add({&elements.vertices[std::size_t{i} * corners], corners}, elements.numbers[i],
               elements.tags[i]);
  elements = std::move(result);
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

void make_right_handed(MeshDescription& mesh) {
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell) {
    const CellPolynomial polynomial(mesh.dimension, mesh.vertices, mesh.corners(cell),
                                    mesh.bulges.empty() ? std::span<Vertex>() : mesh.bulges[cell]);
    if (!is_right_handed(polynomial, mesh.cells.numbers[cell], mesh))
      mesh.turn(cell, {1, 0, 3, 2, 5, 4, 7, 6});
  }
}

void sort_lines(MeshDescription& mesh) {
  const auto end_of = [&](unsigned cell, int end) { return mesh.vertices[mesh.corners(cell)[end]][0]; };
  const auto left_end = [&](unsigned cell) { return end_of(cell, 0); };
  std::vector<unsigned> order(mesh.cells.size());
  std::iota(order.begin(), order.end(), 0U);
  if (!std::ranges::is_sorted(order, {}, left_end)) {
    std::ranges::stable_sort(order, {}, left_end);
    keep_elements(mesh.cells, mesh.corners_per_cell(), order);
  }
  for (unsigned cell = 1; cell < mesh.cells.size(); ++cell)
    if (end_of(cell - 1, 1) > left_end(cell) + 1e-6 * (end_of(cell, 1) - left_end(cell)))
      mesh.refuse(
          fmt::format("elements {} and {} overlap", mesh.cells.numbers[cell - 1], mesh.cells.numbers[cell]));
}

void check_contact(const MeshDescription& mesh, const Contact& contact) {
  const auto refuse = [&](std::string_view cause) {
    mesh.refuse(fmt::format("elements {} and {} {}", mesh.cells.numbers[contact.sides[0].cell],
                            mesh.cells.numbers[contact.sides[1].cell], cause));
  };
  if (!lie_opposite(mesh, contact))
    refuse("overlap: they fold over the face that they share");
  if (!curve_alike(mesh, contact))
    refuse("give different curves to the face that they share; they need the same nodes on it");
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
    if (cells == 2)
      check_contact(mesh, {{face_of(items[0]), face_of(items[1])}, vertices(items[0])});
    if (cells == 1) {
      std::vector<unsigned> tags;
      for (const unsigned item : items.subspan(1))
        tags.push_back(mesh.faces.tags[item - cell_faces]);
      mesh.boundary.push_back({face_of(items[0]), united_tags(mesh, tags)});
    }
  });
  mesh.faces = {};
}

} // namespace

void validate(MeshDescription& mesh) {
  drop_unused_vertices(mesh);
  make_right_handed(mesh);
  if (mesh.dimension == 1)
    sort_lines(mesh);
  find_boundary(mesh);
  orient(mesh);
}

} // namespace ashlar
