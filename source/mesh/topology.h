#pragma once

#include "mesh/description.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace ashlar {

inline constexpr unsigned no_vertex = std::numeric_limits<unsigned>::max();

/// The vertices of a face, padded with `no_vertex`.
using FaceVertices = std::array<unsigned, 4>;

/// The cell's number for a corner of one of its faces. A face's axes are the cell's others, in rising order.
constexpr unsigned corner_of_face(unsigned face, unsigned corner) {
  const unsigned axis = face / 2;
  const unsigned below = (1U << axis) - 1;
  return (corner & below) | (face % 2) << axis | (corner & ~below) << 1U;
}

template <std::size_t size>
std::array<unsigned, size> padded(std::span<const unsigned> vertices) {
  std::array<unsigned, size> result{};
  for (std::size_t i = 0; i < size; ++i)
    result[i] = i < vertices.size() ? vertices[i] : no_vertex;
  return result;
}

inline unsigned position_of(unsigned vertex, std::span<const unsigned> vertices) {
  return static_cast<unsigned>(std::ranges::find(vertices, vertex) - vertices.begin());
}

FaceVertices vertices_of(const MeshDescription& mesh, CellFace face);

/// The tag set of what several elements in one place carry.
unsigned united_tags(MeshDescription& mesh, std::span<const unsigned> sets);

/// Two cells that meet at a face. `partners[k]` is the vertex of the second cell that meets corner k of the
/// first one's face: the same vertex, unless the face is periodic.
struct Contact {
  std::array<CellFace, 2> sides;
  FaceVertices partners;
};

/// For each corner of the first face, the corner of the second that it meets.
std::array<unsigned, 4> matching_corners(const MeshDescription& mesh, const Contact& contact);

/// Whether two right-handed cells lie on opposite sides of the face, and agree on its edges.
bool lie_opposite(const MeshDescription& mesh, const Contact& contact);

/// Whether two cells bulge alike at the face.
bool curve_alike(const MeshDescription& mesh, const Contact& contact);

/// Turns cells, keeping them right-handed, so that neighbours agree on the direction of each edge, as
/// deal.II needs in 2D. A twisted ring of hexahedra has no such directions, and keeps some disagreement.
/// `seams` come first, and are updated like the boundary. A mesh that agrees already is left as it is.
void orient(MeshDescription& mesh, std::span<Contact> seams = {});

/// Calls `visit` with each group of items, in rising order, that have the same set of vertices.
/// `vertices_of_item` gives a padded array. Buckets by the lowest vertex keep the time linear.
template <typename VerticesOfItem, typename Visit>
void for_each_coincident(const MeshDescription& mesh, unsigned items, const VerticesOfItem& vertices_of_item,
                         const Visit& visit) {
  const auto lowest_vertex = [&](unsigned item) { return std::ranges::min(vertices_of_item(item)); };
  std::vector<unsigned> starts(mesh.vertices.size() + 1);
  for (unsigned item = 0; item < items; ++item)
    ++starts[lowest_vertex(item)];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<unsigned> bucketed(items);
  for (unsigned item = items; item-- > 0;)
    bucketed[--starts[lowest_vertex(item)]] = item;

  std::vector<std::pair<decltype(vertices_of_item(0U)), unsigned>> bucket;
  std::vector<unsigned> group;
  for (std::size_t vertex = 0; vertex < mesh.vertices.size(); ++vertex) {
    bucket.clear();
    for (unsigned i = starts[vertex]; i < starts[vertex + 1]; ++i)
      std::ranges::sort(bucket.emplace_back(vertices_of_item(bucketed[i]), bucketed[i]).first);
    std::sort(bucket.begin(), bucket.end());
    for (std::size_t i = 0; i < bucket.size(); ++i) {
      group.push_back(bucket[i].second);
      if (i + 1 == bucket.size() || bucket[i + 1].first != bucket[i].first) {
        visit(std::span<const unsigned>(group));
        group.clear();
      }
    }
  }
}

} // namespace ashlar
