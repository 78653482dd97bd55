#include "mesh/cracks.h"

#include "mesh/cell_polynomial.h"
#include "mesh/topology.h"
#include "mesh/vertex_math.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// A gap below this share of a cell's shortest edge is a crack.
constexpr double widest_crack = 1e-4;

struct FaceCenter {
  Vertex position;
  unsigned face;     ///< index into the boundary
  unsigned axis = 0; ///< along which it divides its part of the tree
};

struct BoundingBox {
  Vertex lower;
  Vertex upper;

  void include(const Vertex& point, double margin = 0) {
    for (int axis = 0; axis < 3; ++axis) {
      lower[axis] = std::min(lower[axis], point[axis] - margin);
      upper[axis] = std::max(upper[axis], point[axis] + margin);
    }
  }
  bool holds(const Vertex& point) const {
    return std::ranges::equal(lower, point, std::less_equal()) &&
           std::ranges::equal(point, upper, std::less_equal());
  }
};

/// Makes a k-d tree: the middle item divides the rest along their widest axis.
void arrange_as_tree(std::span<FaceCenter> centers) {
  if (centers.size() < 2)
    return;
  BoundingBox box{centers[0].position, centers[0].position};
  for (const FaceCenter& center : centers)
    box.include(center.position);
  const Vertex widths = difference(box.upper, box.lower);
  const unsigned axis = std::ranges::max_element(widths) - widths.begin();
  const std::size_t middle = centers.size() / 2;
  std::ranges::nth_element(centers, centers.begin() + middle, {},
                           [&](const FaceCenter& center) { return center.position[axis]; });
  centers[middle].axis = axis;
  arrange_as_tree(centers.first(middle));
  arrange_as_tree(centers.subspan(middle + 1));
}

/// A centre in the box that `accepts` holds for, if one turns up within `steps`.
template <typename Predicate>
const FaceCenter* search_tree(std::span<const FaceCenter> centers, const BoundingBox& box, int& steps,
                              const Predicate& accepts) {
  if (centers.empty() || --steps < 0)
    return nullptr;
  const std::size_t middle = centers.size() / 2;
  const FaceCenter& center = centers[middle];
  if (box.holds(center.position) && accepts(center))
    return &center;
  const FaceCenter* found = nullptr;
  if (box.lower[center.axis] <= center.position[center.axis])
    found = search_tree(centers.first(middle), box, steps, accepts);
  if (found == nullptr && box.upper[center.axis] >= center.position[center.axis])
    found = search_tree(centers.subspan(middle + 1), box, steps, accepts);
  return found;
}

/// By Gauss-Newton steps that stay on the face.
double distance_from_face(const CellPolynomial& face, const Vertex& point) {
  constexpr int steps = 4;
  Vertex unit{};
  std::fill_n(unit.begin(), face.dimension(), 0.5);
  for (int step = 0; step < steps && face.dimension() > 0; ++step) {
    const Vertex gap = difference(point, face.value(unit));
    const auto [a, b, unused] = face.tangents(unit);
    const double mixed = face.dimension() == 2 ? dot(a, b) : 0;
    const double gram = dot(a, a) * dot(b, b) - mixed * mixed;
    const std::array change{dot(b, b) * dot(a, gap) - mixed * dot(b, gap),
                            dot(a, a) * dot(b, gap) - mixed * dot(a, gap)};
    for (int axis = 0; axis < face.dimension(); ++axis)
      unit[axis] = std::clamp(unit[axis] + change[axis] / gram, 0., 1.);
  }
  return length_of(difference(point, face.value(unit)));
}

/// The centre of another cell's boundary face that lies on this one.
const FaceCenter* center_on(const BoundaryFace& face, std::span<const FaceCenter> tree,
                            const MeshDescription& mesh) {
  const FaceVertices vertices = vertices_of(mesh, face);
  const std::span corners = std::span(vertices).first(mesh.corners_per_face());
  const Vertex& origin = mesh.vertices[corners[0]];
  const double size = shortest_edge_of(mesh, face.cell);
  BoundingBox box{origin, origin};
  for (const unsigned corner : corners)
    box.include(mesh.vertices[corner], widest_crack * size);

  int steps = 2000; // keeps the time linear where long oblique faces have much in their boxes
  const CellPolynomial polynomial(mesh.dimension - 1, mesh.vertices, corners);
  return search_tree(tree, box, steps, [&](const FaceCenter& center) {
    const unsigned other = mesh.boundary[center.face].cell;
    return other != face.cell && distance_from_face(polynomial, difference(center.position, origin)) <=
                                     widest_crack * std::min(size, shortest_edge_of(mesh, other));
  });
}

} // namespace

void warn_of_cracks(MeshDescription& mesh) {
  std::vector<FaceCenter> centers;
  for (unsigned face = 0; face < mesh.boundary.size(); ++face) {
    FaceCenter& center = centers.emplace_back(FaceCenter{{}, face});
    const FaceVertices vertices = vertices_of(mesh, mesh.boundary[face]);
    for (const unsigned vertex : std::span(vertices).first(mesh.corners_per_face()))
      add_scaled(center.position, 1. / mesh.corners_per_face(), mesh.vertices[vertex]);
  }
  arrange_as_tree(centers);

  std::string first;
  std::size_t faces = 0;
  for (const BoundaryFace& face : mesh.boundary)
    if (const FaceCenter* center = center_on(face, centers, mesh); center != nullptr && ++faces == 1)
      first = fmt::format("elements {} and {} touch at ({:g})", mesh.cells.numbers[face.cell],
                          mesh.cells.numbers[mesh.boundary[center->face].cell],
                          fmt::join(std::span(center->position).first(mesh.dimension), ", "));
  if (faces > 0)
    mesh.warn(
        fmt::format("coincident or hanging nodes leave a crack: {} without sharing their nodes there. "
                    "Both sides count as boundary ({} in all). If that is not meant, merge the nodes, as "
                    "Gmsh's 'Coherence Mesh' does",
                    first, faces == 1 ? "1 face" : fmt::format("{} faces", faces)));
}

} // namespace ashlar
