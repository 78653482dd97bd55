// Round shapes: one curved cell over each side of a cube.

#include "mesh/shapes/shape.h"
#include "mesh/topology.h"

#include <cmath>

namespace ashlar {
namespace {

const Parameter<double> inner_radius("Mesh/Inner radius", "0.5", range::real(1e-6, 1 - 1e-6),
                                     "The shell's inner radius; the outer one is 1.");

/// How far out the corners of the ball's central cube lie; its cells are then of about one size.
constexpr double core_radius = 0.55;

/// The cells between two nested cubes, with corners at the radii `inner` and 1. The inner cube's corners are
/// the first vertices. The outer faces get the id `outer`, and the inner ones 0.
MeshDescription describe_mantle(int dimension, double inner, CellGeometry geometry, long outer) {
  MeshDescription mesh;
  mesh.dimension = dimension;
  const unsigned per_cube = mesh.corners_per_cell();
  const unsigned per_face = mesh.corners_per_face();
  for (const double radius : {inner, 1.0})
    for (unsigned corner = 0; corner < per_cube; ++corner) {
      Vertex& vertex = mesh.vertices.emplace_back();
      for (int axis = 0; axis < dimension; ++axis)
        vertex[axis] = ((corner >> axis & 1U) == 1 ? radius : -radius) / std::sqrt(dimension);
    }

  for (unsigned side = 0; side < 2U * dimension; ++side) {
    std::vector<unsigned> corners;
    for (const unsigned first : {0U, per_cube})
      for (unsigned k = 0; k < per_face; ++k)
        corners.push_back(first + corner_of_face(side, k));
    mesh.cells.add(corners, side + 1, 0);
    mesh.geometries.push_back(geometry);
    mesh.faces.add(std::span(corners).first(per_face), 0, mesh.tag_set({0}));
    mesh.faces.add(std::span(corners).last(per_face), 0, mesh.tag_set({outer}));
  }
  mesh.boundary_names[outer] = "outer";
  return mesh;
}

MeshDescription describe_ball(const ShapeRequest& request) {
  MeshDescription mesh = describe_mantle(request.dimension, core_radius, CellGeometry::cube_to_sphere, 0);
  std::vector<unsigned> core(mesh.corners_per_cell());
  std::iota(core.begin(), core.end(), 0U);
  mesh.cells.add(core, mesh.cells.size() + 1, 0);
  mesh.geometries.push_back(CellGeometry::multilinear);
  return mesh;
}

MeshDescription describe_shell(const ShapeRequest& request) {
  MeshDescription mesh =
      describe_mantle(request.dimension, inner_radius(request.parameters), CellGeometry::sphere_to_sphere, 1);
  mesh.boundary_names[0] = "inner";
  return mesh;
}

const Registry<Shape>::Entry ball_shape("ball", "the unit disc or ball", {{2, 3}, {}, describe_ball});
const Registry<Shape>::Entry shell_shape("shell", "the unit disc or ball with a concentric hole",
                                         {{2, 3}, {&inner_radius}, describe_shell});

} // namespace
} // namespace ashlar
