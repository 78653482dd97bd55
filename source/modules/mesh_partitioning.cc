#include "base/by_dimension.h"
#include "base/collective.h"
#include "modules/mesh_graph.h"
#include "partition/by_name.h"
#include "partition/quality.h"

#include <ashlar/modules/mesh_partitioning.h>

#include <deal.II/distributed/tria_base.h>

#include <fmt/format.h>

namespace ashlar::partitioning {
namespace {

template <int dim>
void set_subdomain_ids(const std::vector<unsigned int>& parts, dealii::Triangulation<dim>& triangulation) {
  for (const auto& cell : triangulation.active_cell_iterators())
    cell->set_subdomain_id(parts[cell->active_cell_index()]);
}

template <int dim>
const dealii::parallel::TriangulationBase<dim>* as_parallel(const dealii::Triangulation<dim>& triangulation) {
  return dynamic_cast<const dealii::parallel::TriangulationBase<dim>*>(&triangulation);
}

} // namespace

template <int dim>
std::vector<unsigned int> partition(const dealii::DoFHandler<dim>& dof_handler, unsigned int n_parts,
                                    const AdditionalData& data, const dealii::Vector<float>& errors) {
  const dealii::Triangulation<dim>& triangulation = dof_handler.get_triangulation();
  const MeshGraph mesh = graph_of_owned_cells<dim>(triangulation, {data.load, &dof_handler, errors});
  std::vector<unsigned int> parts(triangulation.n_active_cells(), dealii::numbers::invalid_subdomain_id);
  for (std::size_t node = 0; const unsigned int part : partition(mesh.graph, n_parts, data))
    parts[mesh.active_indices[node++]] = part;
  return parts;
}

template <int dim>
Quality assess(const dealii::DoFHandler<dim>& dof_handler, const std::vector<unsigned int>& parts,
               unsigned int n_parts, const AdditionalData& data, const dealii::Vector<float>& errors) {
  const dealii::Triangulation<dim>& triangulation = dof_handler.get_triangulation();
  const MeshGraph mesh = graph_of_owned_cells<dim>(triangulation, {data.load, &dof_handler, errors});
  on_all_ranks(mesh.graph.communicator, [&] {
    if (parts.size() != triangulation.n_active_cells())
      throw InputError(fmt::format("{} active cells need as many parts, not {}",
                                   triangulation.n_active_cells(), parts.size()));
  });
  std::vector<unsigned int> of_nodes;
  of_nodes.reserve(mesh.active_indices.size());
  for (const unsigned int index : mesh.active_indices)
    of_nodes.push_back(parts[index]);
  return assess(mesh.graph, of_nodes, n_parts);
}

template <int dim>
void partition_triangulation(unsigned int n_parts, dealii::Triangulation<dim>& triangulation,
                             const AdditionalData& data, const std::vector<double>& loads) {
  if (!loads.empty() && loads.size() != triangulation.n_active_cells())
    throw InputError(fmt::format("{} active cells need as many loads, not {}", triangulation.n_active_cells(),
                                 loads.size()));
  MeshGraph mesh = graph_of_all_cells<dim>(triangulation, {loads.empty() ? data.load : "cells", nullptr, {}});
  for (std::size_t cell = 0; cell < loads.size(); ++cell) {
    if (!std::isfinite(loads[cell]) || loads[cell] < 0)
      throw InputError(fmt::format("the load of cell {} is negative or not finite", cell));
    mesh.graph.nodes[cell].load = loads[cell];
  }
  set_subdomain_ids(partition(mesh.graph, n_parts, data), triangulation);
}

template <int dim>
void partition_triangulation(unsigned int n_parts, dealii::Triangulation<dim>& triangulation,
                             const dealii::DoFHandler<dim>& dof_handler, const AdditionalData& data,
                             const dealii::Vector<float>& errors) {
  if (as_parallel(triangulation) != nullptr)
    throw InputError(
        "only a serial triangulation can change its subdomain ids under a DoFHandler; give the loads");
  const MeshGraph mesh = graph_of_all_cells<dim>(triangulation, {data.load, &dof_handler, errors});
  set_subdomain_ids(partition(mesh.graph, n_parts, data), triangulation);
}

template <int dim>
dealii::LinearAlgebra::distributed::Vector<double>
Policy<dim>::partition(const dealii::Triangulation<dim>& triangulation) const {
  const auto* parallel = as_parallel(triangulation);
  if (parallel == nullptr)
    throw InputError("a partitioning::Policy needs a parallel triangulation; use partition_triangulation");
  const MeshGraph mesh = graph_of_owned_cells<dim>(triangulation, {data_.load, dof_handler_, errors_});
  const int ranks = size_of(mesh.graph.communicator);
  const std::vector<unsigned int> cut = partitioning::partition(mesh.graph, ranks, data_);
  std::vector<int> parts(cut.begin(), cut.end());
  keep_in_place(mesh.graph, std::vector(parts.size(), rank_in(mesh.graph.communicator)), parts, ranks);

  dealii::LinearAlgebra::distributed::Vector<double> owners(
      parallel->global_active_cell_index_partitioner().lock());
  std::ranges::copy(parts, owners.begin());
  return owners;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::vector<unsigned int> partition(const dealii::DoFHandler<dim>&, unsigned int,                 \
                                               const AdditionalData&, const dealii::Vector<float>&);         \
  template Quality assess(const dealii::DoFHandler<dim>&, const std::vector<unsigned int>&, unsigned int,    \
                          const AdditionalData&, const dealii::Vector<float>&);                              \
  template void partition_triangulation(unsigned int, dealii::Triangulation<dim>&, const AdditionalData&,    \
                                        const std::vector<double>&);                                         \
  template void partition_triangulation(unsigned int, dealii::Triangulation<dim>&,                           \
                                        const dealii::DoFHandler<dim>&, const AdditionalData&,               \
                                        const dealii::Vector<float>&);                                       \
  template class Policy<dim>;
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar::partitioning
