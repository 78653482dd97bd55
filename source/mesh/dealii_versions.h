#pragma once

#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria.h>

/// What differs between deal.II 9.4 and 9.7.
namespace ashlar {

template <int dim>
MPI_Comm communicator_of(const dealii::Triangulation<dim>& triangulation) {
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return triangulation.get_mpi_communicator();
#else
  return triangulation.get_communicator();
#endif
}

/// For a PeriodicFacePair whose faces are neither rotated nor flipped. From 9.7 on the lowest bit says that
/// their axes are swapped; before, that they are not.
constexpr unsigned char periodic_orientation(bool is_transposed) {
  return is_transposed == DEAL_II_VERSION_GTE(9, 7, 0) ? 1 : 0;
}

/// From 9.6 on, each manifold id that a coarse cell has needs a manifold. Before, it is flat by default.
template <int dim>
void attach_flat_manifolds([[maybe_unused]] dealii::Triangulation<dim>& triangulation,
                           [[maybe_unused]] const std::vector<dealii::CellData<dim>>& cells) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  for (const dealii::CellData<dim>& cell : cells)
    triangulation.set_manifold(cell.manifold_id, dealii::FlatManifold<dim>());
#endif
}

} // namespace ashlar
