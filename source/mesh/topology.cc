#include "mesh/topology.h"

#include "mesh/vertex_math.h"

#include <bit>
#include <set>

namespace ashlar {
namespace {

/// An edge of a cell, from one vertex to another.
struct Arrow {
  unsigned cell;
  unsigned from;
  unsigned to;
};

/// Which axes of which cells to reverse: a union-find whose links say whether two axes are opposed.
class AxisDirections {
public:
  explicit AxisDirections(const MeshDescription& mesh)
      : mesh_(mesh), links_(std::size_t{mesh.cells.size()} * mesh.dimension) {
    for (unsigned axis = 0; axis < links_.size(); ++axis)
      links_[axis].axis = axis;
  }

  /// Makes two edges run the same way, unless earlier calls have decided that.
  void align(Arrow a, Arrow b) {
    const Link first = root_of(a);
    const Link second = root_of(b);
    if (first.axis != second.axis)
      links_[std::max(first.axis, second.axis)] = {std::min(first.axis, second.axis),
                                                   first.opposed != second.opposed};
  }

  /// One bit for each axis of the cell that must be reversed.
  unsigned reversals(unsigned cell) {
    unsigned bits = 0;
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      bits |= root_of(Link{cell * mesh_.dimension + axis, false}).opposed ? 1U << axis : 0;
    return bits;
  }

private:
  struct Link {
    unsigned axis = 0;
    bool opposed = false;
  };

  Link root_of(Arrow edge) {
    const unsigned from = position_of(edge.from, mesh_.corners(edge.cell));
    const unsigned to = position_of(edge.to, mesh_.corners(edge.cell));
    return root_of(Link{edge.cell * mesh_.dimension + std::countr_zero(from ^ to), from > to});
  }

  Link root_of(Link link) {
    const auto followed = [&](Link start) {
      return Link{links_[start.axis].axis, start.opposed != links_[start.axis].opposed};
    };
    while (links_[link.axis].axis != link.axis) {
      links_[link.axis] = followed(links_[link.axis]); // halves the path
      link = followed(link);
    }
    return link;
  }

  const MeshDescription& mesh_;
  std::vector<Link> links_;
};

/// Reverses some axes of a cell, and then swaps the first two if that left it left-handed.
struct Turn {
  unsigned reversals;

  bool swaps() const { return std::popcount(reversals) % 2 == 1; }

  unsigned corner(unsigned old) const {
    const unsigned bits = old ^ reversals;
    return swaps() ? (bits & 4U) | (bits & 1U) << 1U | (bits & 2U) >> 1U : bits;
  }

  unsigned face(unsigned old) const {
    const unsigned axis = old / 2;
    return 2 * (swaps() && axis < 2 ? 1 - axis : axis) + ((old ^ reversals >> axis) & 1U);
  }
};

void align_shared_edges(const MeshDescription& mesh, AxisDirections& directions) {
  const unsigned per_axis = mesh.corners_per_face();
  const unsigned per_cell = per_axis * mesh.dimension;
  const auto ends = [&](unsigned edge) {
    const auto corners = mesh.corners(edge / per_cell);
    const unsigned axis = edge % per_cell / per_axis;
    return std::array{corners[corner_of_face(2 * axis, edge % per_axis)],
                      corners[corner_of_face(2 * axis + 1, edge % per_axis)]};
  };
  for_each_coincident(mesh, mesh.cells.size() * per_cell, ends, [&](std::span<const unsigned> edges) {
    const auto [from, to] = ends(edges[0]);
    for (const unsigned edge : edges.subspan(1))
      directions.align({edges[0] / per_cell, from, to}, {edge / per_cell, from, to});
  });
}

} // namespace

FaceVertices vertices_of(const MeshDescription& mesh, CellFace face) {
  FaceVertices vertices = padded<4>({});
  for (unsigned k = 0; k < mesh.corners_per_face(); ++k)
    vertices[k] = mesh.corners(face.cell)[corner_of_face(face.face, k)];
  return vertices;
}

unsigned united_tags(MeshDescription& mesh, std::span<const unsigned> sets) {
  if (sets.size() == 1)
    return sets[0];
  std::set<long> ids;
  for (const unsigned set : sets)
    ids.insert(mesh.tag_sets[set].begin(), mesh.tag_sets[set].end());
  return mesh.tag_set({ids.begin(), ids.end()});
}

std::array<unsigned, 4> matching_corners(const MeshDescription& mesh, const Contact& contact) {
  const FaceVertices second = vertices_of(mesh, contact.sides[1]);
  std::array<unsigned, 4> corners{};
  for (unsigned k = 0; k < mesh.corners_per_face(); ++k)
    corners[k] = position_of(contact.partners[k], second);
  return corners;
}

bool lie_opposite(const MeshDescription& mesh, const Contact& contact) {
  const std::array<unsigned, 4> corners = matching_corners(mesh, contact);
  if (mesh.dimension == 3 && (corners[0] ^ corners[3]) != 3)
    return false;
  // Count the reflections that take one side's frame (outward normal, face axes) to the other's.
  unsigned reflections = std::popcount(corners[0]) + ((corners[0] ^ corners[1]) == 2 ? 1 : 0);
  for (const CellFace& side : contact.sides)
    reflections += side.face / 2 + side.face % 2;
  return reflections % 2 == 1;
}

bool curve_alike(const MeshDescription& mesh, const Contact& contact) {
  if (mesh.bulges.empty())
    return true;
  const auto bulge = [&](CellFace side, unsigned a, unsigned b) {
    const Bulges& bulges = mesh.bulges[side.cell];
    return bulges.empty() ? Vertex{}
                          : bulges[node_between(corner_of_face(side.face, a), corner_of_face(side.face, b))];
  };
  const std::array<unsigned, 4> corners = matching_corners(mesh, contact);
  const double tolerance = 1e-6 * shortest_edge_of(mesh, contact.sides[0].cell);
  for (unsigned a = 0; a < mesh.corners_per_face(); ++a)
    for (unsigned b = 0; b < a; ++b)
      if (length_of(difference(bulge(contact.sides[0], a, b),
                               bulge(contact.sides[1], corners[a], corners[b]))) > tolerance)
        return false;
  return true;
}

void orient(MeshDescription& mesh, std::span<Contact> seams) {
  if (mesh.dimension == 1)
    return;
  AxisDirections directions(mesh);
  for (const auto& [sides, partners] : seams) {
    const FaceVertices own = vertices_of(mesh, sides[0]);
    for (unsigned k = 1; k < mesh.corners_per_face(); k *= 2)
      directions.align({sides[0].cell, own[0], own[k]}, {sides[1].cell, partners[0], partners[k]});
  }
  align_shared_edges(mesh, directions);

  const auto turn_face = [&](CellFace& face) {
    face.face = Turn{directions.reversals(face.cell)}.face(face.face);
  };
  std::vector<FaceVertices> old_faces;
  for (Contact& seam : seams) {
    old_faces.push_back(vertices_of(mesh, seam.sides[0]));
    std::ranges::for_each(seam.sides, turn_face);
  }
  std::ranges::for_each(mesh.boundary, turn_face);

  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell) {
    const Turn turn{directions.reversals(cell)};
    std::array<unsigned, 8> new_corner{};
    for (unsigned corner = 0; corner < mesh.corners_per_cell(); ++corner)
      new_corner[corner] = turn.corner(corner);
    mesh.turn(cell, new_corner);
  }

  for (std::size_t i = 0; i < seams.size(); ++i) {
    const FaceVertices own = vertices_of(mesh, seams[i].sides[0]);
    const FaceVertices old_partners = seams[i].partners;
    for (unsigned k = 0; k < mesh.corners_per_face(); ++k)
      seams[i].partners[k] = old_partners[position_of(own[k], old_faces[i])];
  }
}

} // namespace ashlar
