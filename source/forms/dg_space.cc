#include "forms/problem.h"
#include "space/mapping.h"
#include "space/projection.h"

#include <ashlar/forms/dg_space.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

MeshDescription mesh_of_dimension(int dim, const Parameters& parameters, MPI_Comm communicator) {
  MeshDescription mesh = describe_mesh(parameters, communicator);
  if (mesh.dimension != dim)
    mesh.refuse(fmt::format("the mesh is {}D, but this program works in {}D", mesh.dimension, dim));
  return mesh;
}

} // namespace

template <int dim>
struct DgSpace<dim>::State {
  State(Parameters settings, MPI_Comm communicator)
      : parameters(settings.set("Partition/Method", "morton")),
        problem(mesh_of_dimension(dim, parameters, communicator), parameters, communicator),
        dof_handler(problem.space().dof_handler()),
        mapping(make_mapping(problem.space().skeleton(), problem.space().highest_degree() + 2)) {}

  Parameters parameters;
  Problem<dim> problem;
  const dealii::DoFHandler<dim>& dof_handler;
  std::unique_ptr<dealii::Mapping<dim>> mapping;
};

template <int dim>
DgSpace<dim>::DgSpace(const Parameters& parameters, MPI_Comm communicator)
    : state_(std::make_unique<State>(parameters, communicator)) {}

template <int dim>
DgSpace<dim>::~DgSpace() = default;

template <int dim>
const dealii::DoFHandler<dim>& DgSpace<dim>::dof_handler() const {
  return state_->dof_handler;
}

template <int dim>
const dealii::Mapping<dim>& DgSpace<dim>::mapping() const {
  return *state_->mapping;
}

template <int dim>
const Problem<dim>& DgSpace<dim>::problem() const {
  return state_->problem;
}

template <int dim>
typename DgSpace<dim>::Vector
DgSpace<dim>::interpolate(const std::function<double(const dealii::Point<dim>&)>& function) const {
  const Space<dim>& space = problem().space();
  Vector result = space.zero();
  Samples<dim> samples;
  std::vector<double> values;
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    samples.reinit(space.skeleton().cell(cell).map, Grid(dim, Rule::gauss(space.basis(cell).size())));
    values.resize(samples.size());
    std::ranges::transform(samples.points(), values.begin(), function);
    interpolate_cell(dim, values, space.basis(cell), result.begin() + space.offset(cell));
  }
  return result;
}

template class DgSpace<1>;
template class DgSpace<2>;
template class DgSpace<3>;

} // namespace ashlar
