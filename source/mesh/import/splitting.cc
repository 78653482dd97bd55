#include "mesh/import/splitting.h"

#include "mesh/cell_polynomial.h"
#include "mesh/import/curvature.h"
#include "mesh/topology.h"
#include "mesh/vertex_math.h"

#include <bit>

namespace ashlar {
namespace {

/// What is split has at most four corners, so this many subsets of them.
constexpr unsigned subsets = 16;

/// The element's corners that a corner of one of its parts is the middle of.
unsigned subset_at(const ElementKind& kind, unsigned part, unsigned corner) {
  if (kind.is_simplex()) { // the part's axes lead towards the other corners
    const unsigned below = (1U << part) - 1;
    return (corner & below) | 1U << part | (corner & ~below) << 1U;
  }
  return (part ^ corner) == 3 ? 0b1111U : 1U << part | 1U << corner;
}

std::array<double, 4> weights_of_middle(unsigned subset) {
  std::array<double, 4> weights{};
  for (unsigned corner = 0; corner < weights.size(); ++corner)
    weights[corner] = 1. * (subset >> corner & 1U) / std::popcount(subset);
  return weights;
}

/// A quadratic of the element's coordinates, which are multilinear in the part's, is quadratic along each
/// axis.
Bulges bulges_of_part(const ElementKind& kind, const Curvature& curvature, unsigned part) {
  if (curvature.is_straight())
    return {};
  // First the values at the nodes, each the mean of the corners that it lies between.
  const unsigned corners = 1U << kind.dimension();
  std::vector<std::array<double, 4>> weights(nodes_of_dimension(kind.dimension()));
  for (unsigned a = 0; a < corners; ++a)
    for (unsigned b = 0; b < corners; ++b)
      for (unsigned k = 0; k < 4; ++k)
        weights[node_between(a, b)][k] +=
            weights_of_middle(subset_at(kind, part, a))[k] / (1U << std::popcount(a ^ b));
  Bulges bulges;
  for (const std::array<double, 4>& point : weights)
    bulges.push_back(curvature.at(point));

  for (unsigned stride = 1; stride < bulges.size(); stride *= 3)
    for (unsigned node = 0; node < bulges.size(); ++node)
      if (node / stride % 3 == 1) {
        add_scaled(bulges[node], -0.5, bulges[node - stride]);
        add_scaled(bulges[node], -0.5, bulges[node + stride]);
      }
  for (unsigned corner = 0; corner < corners; ++corner) // the part's vertices hold these
    bulges[node_between(corner, corner)] = {};
  return bulges;
}

/// The vertex in the middle of each subset of each element's corners, made once for all who share it.
std::vector<unsigned> make_middles(FileMesh& file, std::span<const FileElement> elements) {
  std::vector<unsigned> middles(elements.size() * subsets, no_vertex);
  std::vector<std::size_t> wanted;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const ElementKind& kind = *elements[i].kind;
    const std::array<unsigned, 8> corners = file.corners_of(elements[i]);
    for (unsigned subset = 1; subset < 1U << kind.corners(); ++subset) {
      const bool is_diagonal = std::popcount(subset) == 3 || subset == 0b0110 || subset == 0b1001;
      if (std::has_single_bit(subset))
        middles[i * subsets + subset] = corners[std::countr_zero(subset)];
      else if (kind.is_simplex() || !is_diagonal)
        wanted.push_back(i * subsets + subset);
    }
  }

  const auto vertices_of_item = [&](unsigned item) {
    const std::size_t first = wanted[item] / subsets * subsets;
    FaceVertices vertices = padded<4>({});
    for (unsigned corner = 0; corner < vertices.size(); ++corner)
      if ((wanted[item] % subsets >> corner & 1U) == 1)
        vertices[corner] = middles[first + (1U << corner)];
    return vertices;
  };
  std::vector<Vertex> added;
  for_each_coincident(file.mesh, wanted.size(), vertices_of_item, [&](std::span<const unsigned> items) {
    for (const unsigned item : items)
      middles[wanted[item]] = file.mesh.vertices.size() + added.size();
    const FileElement& element = elements[wanted[items[0]] / subsets];
    const unsigned subset = wanted[items[0]] % subsets;
    added.push_back(middle_of(file.mesh.vertices, file.corners_of(element), subset));
    add_scaled(added.back(), 1, Curvature(file, element).at(weights_of_middle(subset)));
  });
  file.mesh.vertices.insert(file.mesh.vertices.end(), added.begin(), added.end());
  return middles;
}

} // namespace

void add_in_parts(FileMesh& file, std::span<const FileElement> elements) {
  MeshDescription& mesh = file.mesh;
  const std::vector<unsigned> middles = make_middles(file, elements);
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const auto& [kind, first_node, number, tags] = elements[i];
    const bool is_cell = kind->dimension() == mesh.dimension;
    const Curvature curvature(file, elements[i]);
    // Its parts would give another cause.
    if (is_cell && !kind->is_simplex())
      is_right_handed({2, mesh.vertices, padded<4>(file.corners_of(elements[i])), curvature.bulges()}, number,
                      mesh);

    std::array<unsigned, 8> storage{};
    const std::span corners = std::span(storage).first(1U << kind->dimension());
    for (unsigned part = 0; part < kind->corners(); ++part) {
      for (unsigned corner = 0; corner < corners.size(); ++corner)
        corners[corner] = middles[i * subsets + subset_at(*kind, part, corner)];
      (is_cell ? mesh.cells : mesh.faces).add(corners, number, tags);
      if (is_cell)
        mesh.bulges.push_back(bulges_of_part(*kind, curvature, part));
    }
  }
}

} // namespace ashlar
