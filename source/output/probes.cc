#include "output/probes.h"

#include "base/parameter.h"
#include "forms/field.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::vector<std::vector<double>>> probes_parameter(
    "Output/Probes", "",
    range::list_of(range::list_of(range::real(-largest_coordinate, largest_coordinate)), ';'),
    "Points at which the solution is reported, such as '0.5, 0.5; 0.1, 0.2'. Where cells meet, it is their "
    "mean.");

/// Calls `visit(cell, unit coordinates)` for each owned cell that holds the point, and counts those of all
/// ranks.
template <int dim, typename Visit>
int for_cells_at(const Skeleton<dim>& skeleton, const dealii::Point<dim>& point, const Visit& visit) {
  int count = 0;
  for (const CellIndex cell : skeleton.owned_cells())
    if (const std::optional<dealii::Point<dim>> unit = skeleton.cell(cell).map.find(point)) {
      visit(cell, *unit);
      ++count;
    }
  return mpi::sum(count, skeleton.communicator());
}

} // namespace

template <int dim>
Probes<dim>::Probes(const Parameters& parameters, const Skeleton<dim>& skeleton) {
  for (const std::vector<double>& coordinates : probes_parameter(parameters)) {
    if (coordinates.size() != dim)
      probes_parameter.refuse(
          parameters, fmt::format("the point ({}) must have {} coordinate{}; points are separated by ';'",
                                  fmt::join(coordinates, ", "), dim, dim > 1 ? "s" : ""));
    dealii::Point<dim>& point = points_.emplace_back();
    for (int axis = 0; axis < dim; ++axis)
      point[axis] = coordinates[axis];
    if (for_cells_at(skeleton, point, [](CellIndex, const dealii::Point<dim>&) {}) == 0)
      probes_parameter.refuse(parameters, fmt::format("the point {} is outside the domain", to_text(point)));
  }
}

template <int dim>
std::vector<double> Probes<dim>::values_of(const DiscreteFunction<dim>& function) const {
  const Space<dim>& space = function.space();
  std::vector<double> values;
  for (const dealii::Point<dim>& point : points_) {
    double sum = 0;
    const int count =
        for_cells_at(space.skeleton(), point, [&](CellIndex cell, const dealii::Point<dim>& unit) {
          std::array<const Rule*, 3> rules{};
          for (int axis = 0; axis < dim; ++axis)
            rules[axis] = &Rule::point(unit[axis]);
          double value = 0;
          Grid(dim, rules).evaluate(space.basis(cell), Grid::value, function.on(cell), &value);
          sum += value;
        });
    values.push_back(mpi::sum(sum, space.communicator()) / count);
  }
  return values;
}

template class Probes<1>;
template class Probes<2>;
template class Probes<3>;

} // namespace ashlar
