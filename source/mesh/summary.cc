#include "mesh/summary.h"

#include "basis/rule.h"
#include "mesh/domain.h"
#include "mesh/topology.h"

namespace ashlar {
namespace {

/// Of a cell, or of one of its faces.
template <int dim>
double measure_of(const CellMap<dim>& map, std::optional<unsigned> face) {
  // Three points integrate a quadratic cell's determinant exactly. A face's area has a square root.
  constexpr int most_points = 9;
  const Rule& rule = Rule::gauss(map.is_affine() ? 1 : face ? most_points : 3);
  std::array<const Rule*, dim> rules{};
  GridCoordinates<dim> grid;
  std::size_t size = 1;
  for (unsigned axis = 0; axis < dim; ++axis) {
    rules[axis] = face && *face / 2 == axis ? &Rule::point(*face % 2) : &rule;
    grid[axis] = rules[axis]->points;
    size *= grid[axis].size();
  }
  std::vector<dealii::Tensor<2, dim>> jacobians(size);
  map.evaluate(grid, {}, jacobians);

  double measure = 0;
  for (std::size_t q = 0; q < size; ++q) {
    double weight = determinant(jacobians[q]) * (face ? invert(jacobians[q])[*face / 2].norm() : 1);
    std::size_t rest = q;
    for (const Rule* along : rules) {
      weight *= along->weights[rest % along->size()];
      rest /= along->size();
    }
    measure += weight;
  }
  return measure;
}

Extent extent_of(const MeshDescription& mesh, std::span<const unsigned> vertices, double measure) {
  Extent extent{measure};
  for (const unsigned vertex : vertices)
    extent.add({0, mesh.vertices[vertex], mesh.vertices[vertex]});
  return extent;
}

std::vector<LabelledExtent> by_label(const Labels& labels, const std::vector<Extent>& of_regions) {
  std::vector<LabelledExtent> extents;
  extents.reserve(labels.all.size());
  for (const Label& label : labels.all)
    extents.push_back({label, {}});
  for (std::size_t region = 0; region < of_regions.size(); ++region)
    for (const int label : labels.regions[region])
      extents[label].extent.add(of_regions[region]);
  return extents;
}

template <int dim>
MeshSummary summarize_in(MeshDescription description) {
  const Domain<dim> domain(std::move(description), Parameters());
  const MeshDescription& mesh = domain.description();

  Extent whole;
  std::vector<Extent> materials(domain.materials().regions.size());
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell) {
    const Extent extent = extent_of(mesh, mesh.corners(cell), measure_of(domain.map(cell), std::nullopt));
    whole.add(extent);
    materials[domain.coarse_cell(cell).material_id].add(extent);
  }
  std::vector<Extent> boundaries(domain.boundaries().regions.size());
  for (const BoundaryFace& face : mesh.boundary) {
    const FaceVertices vertices = vertices_of(mesh, face);
    boundaries[domain.boundary_id(face)].add(extent_of(mesh,
                                                       std::span(vertices).first(mesh.corners_per_face()),
                                                       measure_of(domain.map(face.cell), face.face)));
  }
  return {dim,
          mesh.file,
          mesh.cells.size(),
          whole,
          by_label(domain.boundaries(), boundaries),
          by_label(domain.materials(), materials),
          mesh.warnings};
}

} // namespace

void Extent::add(const Extent& other) {
  measure += other.measure;
  for (int axis = 0; axis < 3; ++axis) {
    lower[axis] = std::min(lower[axis], other.lower[axis]);
    upper[axis] = std::max(upper[axis], other.upper[axis]);
  }
}

MeshSummary summarize(MeshDescription mesh) {
  const auto in_dimension =
      std::array{summarize_in<1>, summarize_in<2>, summarize_in<3>}.at(mesh.dimension - 1);
  return in_dimension(std::move(mesh));
}

} // namespace ashlar
