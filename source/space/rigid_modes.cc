#include "space/rigid_modes.h"

#include "base/by_dimension.h"
#include "space/projection.h"
#include "space/samples.h"

namespace ashlar {
namespace {

/// Far from the origin, a rotation about it would hardly differ from a translation.
template <int dim>
dealii::Tensor<1, dim> middle_of(const Skeleton<dim>& skeleton) {
  dealii::Tensor<1, dim> sum;
  for (const CellIndex cell : skeleton.owned_cells())
    sum += skeleton.cell(cell).map.center();
  for (int axis = 0; axis < dim; ++axis)
    sum[axis] = mpi::sum(sum[axis], skeleton.communicator());
  return sum / static_cast<double>(skeleton.global_count());
}

template <int dim>
void add_rotations(const Space<dim>& space, std::vector<Vector>& modes) {
  const Skeleton<dim>& skeleton = space.skeleton();
  const dealii::Tensor<1, dim> middle = middle_of(skeleton);
  const std::size_t first = modes.size();
  modes.resize(first + dim * (dim - 1) / 2, space.zero());
  Samples<dim> samples;
  std::vector<double> values;
  for (const CellIndex cell : skeleton.owned_cells()) {
    samples.reinit(skeleton.cell(cell).map, Grid(dim, Rule::gauss(space.basis(cell).size())));
    const auto set = [&](Vector& mode, int component, double sign, int axis) {
      values.clear();
      for (const dealii::Point<dim>& point : samples.points())
        values.push_back(sign * (point[axis] - middle[axis]) / skeleton.domain().diameter());
      interpolate_cell(dim, values, space.basis(cell), mode.begin() + space.offset(cell, component));
    };
    for (int i = 0; first + i < modes.size(); ++i) {
      set(modes[first + i], i, -1, (i + 1) % dim);
      set(modes[first + i], (i + 1) % dim, 1, i);
    }
  }
}

} // namespace

template <int dim>
std::vector<Vector> rigid_modes(const Space<dim>& space) {
  const Vector one = space.one();
  std::vector<Vector> modes(space.components(), space.zero());
  for (const CellIndex cell : space.skeleton().owned_cells())
    for (int c = 0; c < space.components(); ++c)
      std::copy_n(one.begin() + space.offset(cell, c), space.component_size(cell),
                  modes[c].begin() + space.offset(cell, c));
  if (dim > 1 && space.components() == dim)
    add_rotations(space, modes);
  return modes;
}

#define ASHLAR_INSTANTIATE(dim) template std::vector<Vector> rigid_modes(const Space<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
