// Shapes made of boxes. The axes of every cell are x, y and z.

#include "mesh/shapes/shape.h"
#include "mesh/topology.h"

#include <fmt/format.h>

#include <cmath>

namespace ashlar {
namespace {

const Parameter<std::vector<double>>
    lower_corner("Mesh/Lower corner", "",
                 range::list_of(range::real(-largest_coordinate, largest_coordinate)),
                 "The box's corner with the lowest coordinates; the origin if empty.");
const Parameter<std::vector<double>>
    upper_corner("Mesh/Upper corner", "",
                 range::list_of(range::real(-largest_coordinate, largest_coordinate)),
                 "The box's corner with the highest coordinates; all ones if empty.");
const Parameter<std::vector<long>>
    subdivisions("Mesh/Subdivisions", "1", range::list_of(range::integer(1, 200'000'000)),
                 "The box's cells along each axis, before refinement. One value serves all axes.");

using LatticeIndex = std::array<unsigned, 3>;

template <typename Visit>
void for_each_index(const LatticeIndex& sizes, const Visit& visit) {
  for (unsigned k = 0; k < sizes[2]; ++k)
    for (unsigned j = 0; j < sizes[1]; ++j)
      for (unsigned i = 0; i < sizes[0]; ++i)
        visit(LatticeIndex{i, j, k});
}

/// A box cut evenly along each axis.
struct Lattice {
  int dimension;
  Vertex lower;
  Vertex upper;
  LatticeIndex cuts;

  MeshDescription describe(std::optional<LatticeIndex> missing_cell = {}) const {
    LatticeIndex cells{1, 1, 1};
    LatticeIndex vertices{1, 1, 1};
    for (int axis = 0; axis < dimension; ++axis) {
      cells[axis] = cuts[axis];
      vertices[axis] = cuts[axis] + 1;
    }

    MeshDescription mesh;
    mesh.dimension = dimension;
    mesh.vertices.reserve(std::size_t{vertices[0]} * vertices[1] * vertices[2]);
    for_each_index(vertices, [&](const LatticeIndex& index) {
      Vertex& vertex = mesh.vertices.emplace_back();
      for (int axis = 0; axis < dimension; ++axis)
        vertex[axis] = std::lerp(lower[axis], upper[axis], static_cast<double>(index[axis]) / cuts[axis]);
    });
    for_each_index(cells, [&](const LatticeIndex& index) {
      std::array<unsigned, 8> corners{};
      for (unsigned c = 0; c < mesh.corners_per_cell(); ++c)
        corners[c] =
            index[0] + c % 2 + vertices[0] * (index[1] + c / 2 % 2 + vertices[1] * (index[2] + c / 4));
      if (index != missing_cell)
        mesh.cells.add(std::span(corners).first(mesh.corners_per_cell()), mesh.cells.size() + 1, 0);
    });
    return mesh;
  }
};

/// (−1, 1)^dimension in unit cells.
Lattice around_origin(int dimension) {
  return {dimension, {-1, -1, -1}, {1, 1, 1}, {2, 2, 2}};
}

/// `side_of` gives an index into `names`, or none, from a face's number and its coordinate along its normal.
template <typename SideOf>
void name_sides(MeshDescription& mesh, const std::vector<std::string>& names, const SideOf& side_of) {
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
    for (unsigned face = 0; face < 2U * mesh.dimension; ++face) {
      const FaceVertices vertices = vertices_of(mesh, {cell, face});
      if (const std::optional<long> side = side_of(face, mesh.vertices[vertices[0]][face / 2])) {
        mesh.faces.add(std::span(vertices).first(mesh.corners_per_face()), 0, mesh.tag_set({*side}));
        mesh.boundary_names.try_emplace(*side, names[*side]);
      }
    }
}

Vertex read_corner(const Parameter<std::vector<double>>& corner, double otherwise,
                   const ShapeRequest& request) {
  const std::vector<double> given = corner(request.parameters);
  if (!given.empty() && std::ssize(given) != request.dimension)
    corner.refuse(request.parameters, fmt::format("there are {} coordinates, but Mesh/Dimension is {}",
                                                  given.size(), request.dimension));
  Vertex result{otherwise, otherwise, otherwise};
  std::ranges::copy(given, result.begin());
  return result;
}

Lattice read_box(const ShapeRequest& request) {
  const auto& [dimension, parameters, capacity] = request;
  Lattice box{dimension, read_corner(lower_corner, 0, request), read_corner(upper_corner, 1, request), {}};
  const std::vector<long> counts = subdivisions(parameters);
  if (counts.size() != 1 && std::ssize(counts) != dimension)
    subdivisions.refuse(parameters, fmt::format("there are {} values, but Mesh/Dimension is {}; give one for "
                                                "all axes, or one for each",
                                                counts.size(), dimension));
  double cells = 1;
  for (int axis = 0; axis < dimension; ++axis) {
    if (box.upper[axis] <= box.lower[axis])
      (upper_corner.is_set(parameters) ? upper_corner : lower_corner)
          .refuse(parameters,
                  fmt::format("the upper corner must lie above the lower one, but {} runs from {} to {}",
                              "xyz"[axis], box.lower[axis], box.upper[axis]));
    box.cuts[axis] = counts[counts.size() == 1 ? 0 : axis];
    cells *= box.cuts[axis];
  }
  capacity.require(dimension, cells, cells, subdivisions, parameters);
  return box;
}

MeshDescription describe_box(const ShapeRequest& request) {
  const Lattice box = read_box(request);
  MeshDescription mesh = box.describe();
  name_sides(mesh, {"left", "right", "bottom", "top", "back", "front"}, [&](unsigned face, double position) {
    return position == (face % 2 == 0 ? box.lower : box.upper)[face / 2] ? std::optional<long>(face)
                                                                         : std::nullopt;
  });
  return mesh;
}

MeshDescription describe_notched(int dimension, LatticeIndex missing_cell) {
  MeshDescription mesh = around_origin(dimension).describe(missing_cell);
  name_sides(mesh, {"outer", "re-entrant"},
             [](unsigned, double position) { return position == 0 ? 1L : 0L; });
  return mesh;
}

MeshDescription describe_slit(const ShapeRequest& /*request*/) {
  MeshDescription mesh = around_origin(2).describe();
  // The lower right cell gets its own copy of the vertex (1, 0).
  mesh.corners(1)[3] = mesh.vertices.size();
  mesh.vertices.push_back({1, 0, 0});
  // The other faces on the axes are interior, where tags count for nothing.
  name_sides(mesh, {"outer", "upper-lip", "lower-lip"},
             [](unsigned face, double position) { return position == 0 ? 1L + face % 2 : 0L; });
  return mesh;
}

const Registry<Shape>::Entry
    box_shape("box", "an interval, a rectangle or a brick",
              {{2, 1, 3}, {&lower_corner, &upper_corner, &subdivisions}, describe_box});
const Registry<Shape>::Entry l_shape("l-shape", "(-1, 1)^2 without its lower right quarter",
                                     {{2}, {}, [](const ShapeRequest&) {
                                        return describe_notched(2, {1, 0, 0});
                                      }});
const Registry<Shape>::Entry fichera_shape("fichera", "(-1, 1)^3 without its positive octant",
                                           {{3}, {}, [](const ShapeRequest&) {
                                              return describe_notched(3, {1, 1, 1});
                                            }});
const Registry<Shape>::Entry slit_shape("slit", "(-1, 1)^2 cut along the positive x axis",
                                        {{2}, {}, describe_slit});

} // namespace
} // namespace ashlar
