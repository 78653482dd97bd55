#include "mesh/domain.h"

#include "mesh/bodies.h"
#include "mesh/chart.h"

#include <deal.II/grid/cell_id.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/grid/tria_iterator.h>

#include <stdexcept>

namespace ashlar {
namespace {

LabelledTags label_boundary(const MeshDescription& mesh) {
  std::vector<unsigned> used;
  used.reserve(mesh.boundary.size());
  for (const BoundaryFace& face : mesh.boundary)
    used.push_back(face.tag_set);
  return label_tags(mesh.tag_sets, used, mesh.boundary_names);
}

} // namespace

template <int dim>
Domain<dim>::Domain(MeshDescription description, const Parameters& parameters)
    : description_(std::move(description)), boundaries_(label_boundary(description_)),
      materials_(label_tags(description_.tag_sets, description_.cells.tags, description_.material_names)) {
  if (description_.dimension != dim || description_.boundary.empty())
    throw std::invalid_argument("a Domain needs a validated mesh of its own dimension");
  periodicity_ = join_periodic_sides(description_, boundaries_, parameters);
  atlas_ = std::make_shared<const Atlas<dim>>(description_); // only now, as joining turns cells
  bodies_ = find_bodies(description_, periodicity_.seams);
  body_count_ = std::ranges::max(bodies_) + 1;
  lower_corner_ = upper_corner_ = description_.vertices.front();
  for (const Vertex& vertex : description_.vertices)
    for (int axis = 0; axis < dim; ++axis) {
      lower_corner_[axis] = std::min(lower_corner_[axis], vertex[axis]);
      upper_corner_[axis] = std::max(upper_corner_[axis], vertex[axis]);
    }
}

template <int dim>
double Domain<dim>::diameter() const {
  return std::hypot(upper_corner_[0] - lower_corner_[0], upper_corner_[1] - lower_corner_[1],
                    upper_corner_[2] - lower_corner_[2]);
}

template <int dim>
CellMap<dim> Domain<dim>::map(unsigned coarse_cell) const {
  return CellMap<dim>((*atlas_)[coarse_cell]);
}

template <int dim>
CellMap<dim> Domain<dim>::map(const dealii::TriaIterator<dealii::CellAccessor<dim>>& cell) const {
  CellMap<dim> result = map(cell->manifold_id());
  const dealii::CellId id = cell->id();
  for (const unsigned child : id.get_child_indices())
    result = result.child(child);
  return result;
}

template <int dim>
dealii::Point<dim> Domain<dim>::vertex(unsigned index) const {
  dealii::Point<dim> point;
  for (int axis = 0; axis < dim; ++axis)
    point[axis] = description_.vertices[index][axis];
  return point;
}

template <int dim>
dealii::CellData<dim> Domain<dim>::coarse_cell(unsigned index) const {
  dealii::CellData<dim> cell;
  std::ranges::copy(description_.corners(index), cell.vertices.begin());
  cell.material_id = materials_.region_of_tag_set[description_.cells.tags[index]];
  // Neither a cell's index nor its CellId would do: each kind of triangulation numbers them its own way.
  cell.manifold_id = index;
  return cell;
}

template <int dim>
dealii::types::boundary_id Domain<dim>::boundary_id(const BoundaryFace& face) const {
  return boundaries_.region_of_tag_set[face.tag_set];
}

template class Domain<1>;
template class Domain<2>;
template class Domain<3>;

} // namespace ashlar
