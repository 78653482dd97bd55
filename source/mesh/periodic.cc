#include "mesh/periodic.h"

#include "base/parameter.h"
#include "base/strings.h"
#include "mesh/topology.h"
#include "mesh/vertex_math.h"

#include <deal.II/base/tensor.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string>
    periodic_sides("Boundary/Periodic", "",
                   range::text("pairs of boundary names or ids, such as 'left, right; bottom, top'"),
                   "Sides to join. The faces of one must be translates of the faces of the other.");

using Position = dealii::Tensor<1, 3>;

Position position_of_vertex(const MeshDescription& mesh, unsigned vertex) {
  const auto& [x, y, z] = mesh.vertices[vertex];
  return Position({x, y, z});
}

/// One of two sides to be joined.
class Side {
public:
  struct Face {
    CellFace face;
    Position center;
    double rank; ///< the centre along a skew direction, on which few faces of a lattice agree
  };

  Side(const MeshDescription& mesh, const LabelledTags& boundaries, int label) {
    for (const BoundaryFace& face : mesh.boundary) {
      const std::vector<int>& labels = boundaries.labels.regions[boundaries.region_of_tag_set[face.tag_set]];
      if (std::ranges::find(labels, label) == labels.end())
        continue;
      const FaceVertices vertices = vertices_of(mesh, face);
      Position center;
      for (unsigned k = 0; k < mesh.corners_per_face(); ++k)
        center += position_of_vertex(mesh, vertices[k]) / static_cast<double>(mesh.corners_per_face());
      faces_.push_back({face, center, rank_of(center)});
    }
    std::ranges::sort(faces_, {}, &Face::rank);
  }

  const std::vector<Face>& faces() const { return faces_; }

  Position center() const {
    Position sum; // of offsets, which keep their digits far from the origin
    for (const Face& face : faces_)
      sum += face.center - faces_[0].center;
    return faces_[0].center + sum / static_cast<double>(faces_.size());
  }

  std::optional<CellFace> face_at(const Position& center, double tolerance) const {
    const double rank = rank_of(center);
    for (auto face = std::ranges::lower_bound(faces_, rank - tolerance, {}, &Face::rank);
         face != faces_.end() && face->rank <= rank + tolerance; ++face)
      if ((face->center - center).norm() <= tolerance)
        return face->face;
    return std::nullopt;
  }

private:
  static double rank_of(const Position& point) { return point * Position({0.4363, 0.5311, 0.7193}); }

  std::vector<Face> faces_;
};

/// The face of `side` that is `face` moved by `shift`, with its cell on the other side.
std::optional<Contact> translate_of(const MeshDescription& mesh, const Side::Face& face,
                                    const Position& shift, const Side& side) {
  const double tolerance = 1e-6 * shortest_edge_of(mesh, face.face.cell);
  const std::optional<CellFace> partner = side.face_at(face.center + shift, tolerance);
  if (!partner || shift.norm() <= tolerance)
    return std::nullopt;
  Contact contact{{face.face, *partner}, padded<4>({})};
  const FaceVertices own = vertices_of(mesh, face.face);
  const FaceVertices other = vertices_of(mesh, *partner);
  for (unsigned k = 0; k < mesh.corners_per_face(); ++k) {
    const Position target = position_of_vertex(mesh, own[k]) + shift;
    for (const unsigned vertex : std::span(other).first(mesh.corners_per_face()))
      if ((position_of_vertex(mesh, vertex) - target).norm() <= tolerance)
        contact.partners[k] = vertex;
    if (contact.partners[k] == no_vertex)
      return std::nullopt;
  }
  return lie_opposite(mesh, contact) && curve_alike(mesh, contact) ? std::optional(contact) : std::nullopt;
}

std::vector<std::array<int, 2>> parse_pairs(std::string_view text, const Labels& boundaries) {
  const auto label = [&](std::string_view name) {
    if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
      name = name.substr(1, name.size() - 2);
    return boundaries.find(name, "boundary");
  };
  std::vector<std::array<int, 2>> pairs;
  for (const std::string_view pair : strings::split(text, ';')) {
    const std::vector<std::string_view> names = strings::split(pair, ',');
    if (names.size() == 2)
      pairs.push_back({label(names[0]), label(names[1])});
    else if (!names.empty())
      throw InputError(
          fmt::format("{} is not a pair of sides; write 'left, right; bottom, top'", strings::excerpt(pair)));
  }
  return pairs;
}

std::vector<Contact> match_sides(const MeshDescription& mesh, const LabelledTags& boundaries,
                                 const std::vector<std::array<int, 2>>& pairs) {
  std::vector<Contact> contacts;
  std::vector<bool> is_joined(std::size_t{mesh.cells.size()} * 2 * mesh.dimension);
  for (const auto& [first, second] : pairs) {
    const std::array sides{Side(mesh, boundaries, first), Side(mesh, boundaries, second)};
    const std::array titles{strings::excerpt(boundaries.labels.all[first].title()),
                            strings::excerpt(boundaries.labels.all[second].title())};
    for (int i = 0; i < 2; ++i)
      for (const Side::Face& face : sides[i].faces()) {
        const std::size_t index = std::size_t{face.face.cell} * 2 * mesh.dimension + face.face.face;
        if (is_joined[index])
          throw InputError(fmt::format("faces of {} are paired twice", titles[i]));
        is_joined[index] = true;
      }

    const std::string mismatch =
        fmt::format("{} and {} are not translates of each other", titles[0], titles[1]);
    if (sides[0].faces().size() != sides[1].faces().size())
      throw InputError(fmt::format("{}: they have {} and {} faces", mismatch, sides[0].faces().size(),
                                   sides[1].faces().size()));
    const Position shift = sides[1].center() - sides[0].center();
    for (const Side::Face& face : sides[0].faces()) {
      const std::optional<Contact> contact = translate_of(mesh, face, shift, sides[1]);
      if (!contact)
        throw InputError(fmt::format("{}: nothing lies opposite the face of element {}", mismatch,
                                     mesh.cells.numbers[face.face.cell]));
      contacts.push_back(*contact);
    }
  }
  return contacts;
}

Seam seam_of(const MeshDescription& mesh, const Contact& contact) {
  const std::array<unsigned, 4> corners = matching_corners(mesh, contact);
  if (corners[0] != 0)
    throw InputError(fmt::format("the mesh twists between elements {} and {}, so they cannot be joined",
                                 mesh.cells.numbers[contact.sides[0].cell],
                                 mesh.cells.numbers[contact.sides[1].cell]));
  Seam seam{contact.sides, corners[1] == 2};
  for (const CellFace& side : contact.sides)
    if (mesh.dimension == 3 && side.face / 2 == 1) // deal.II puts z before x on these faces
      seam.transposed = !seam.transposed;
  return seam;
}

} // namespace

Periodicity join_periodic_sides(MeshDescription& mesh, const LabelledTags& boundaries,
                                const Parameters& parameters) {
  const std::string text = periodic_sides(parameters);
  try {
    Periodicity result{parse_pairs(text, boundaries.labels), {}};
    std::vector<Contact> contacts = match_sides(mesh, boundaries, result.pairs);
    if (!contacts.empty())
      orient(mesh, contacts);
    for (const Contact& contact : contacts)
      result.seams.push_back(seam_of(mesh, contact));
    return result;
  } catch (const InputError& error) {
    periodic_sides.refuse(parameters, error.what());
  }
}

} // namespace ashlar
