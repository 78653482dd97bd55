#pragma once

#include "partition/graph.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector.h>

namespace ashlar {

/// One of deal.II's meshes as partitioners take it.
struct MeshGraph {
  CellGraph graph;
  std::vector<unsigned int> active_indices; ///< of each node's cell
};

/// Where a MeshGraph's loads come from.
template <int dim>
struct LoadSource {
  std::string name;
  /// Without one, all cells have degree 1.
  const dealii::DoFHandler<dim>* dof_handler = nullptr;
  /// By active index; may be empty.
  const dealii::Vector<float>& errors;
};

/// Of the locally owned cells, in the order of their global_active_cell_index(). Collective.
template <int dim>
MeshGraph graph_of_owned_cells(const dealii::Triangulation<dim>& triangulation, const LoadSource<dim>& loads);

/// Of all active cells, on this rank alone. Throws InputError for a distributed triangulation.
template <int dim>
MeshGraph graph_of_all_cells(const dealii::Triangulation<dim>& triangulation, const LoadSource<dim>& loads);

} // namespace ashlar
