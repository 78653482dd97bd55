#pragma once

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/grid_generator.h>

namespace ashlar::test {

/// Splits the cells that have the origin as a vertex, that many times.
template <int dim>
void refine_at_origin(dealii::Triangulation<dim>& mesh, int times) {
  for (int pass = 0; pass < times; ++pass) {
    for (const auto& cell : mesh.active_cell_iterators())
      if (cell->center().norm() < 0.6 * cell->diameter()) // on all ranks, as a shared mesh needs
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  }
}

/// The elements take turns in stripes along x.
template <int dim>
void distribute_in_stripes(dealii::DoFHandler<dim>& dofs, const dealii::hp::FECollection<dim>& elements) {
  for (const auto& cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(static_cast<unsigned int>(3.3 * (cell->center()[0] + 2)) % elements.size());
  dofs.distribute_dofs(elements);
}

} // namespace ashlar::test
