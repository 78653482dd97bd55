#pragma once

#include <ashlar/modules/cell_matrices.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

/// What SolverSubstructuring and PreconditionSchwarz need to know of a DoFHandler. The elements may be nodal
/// or not, continuous or not, but each shape function must have one component; else these throw InputError.
namespace ashlar {

/// The function 1 in each component.
template <int dim>
NearNullSpace extract_constant_modes(const dealii::DoFHandler<dim>& dof_handler);

/// The translations and rotations of a displacement in the first `dim` components, and the function 1 in each
/// further one. Collective.
template <int dim>
NearNullSpace extract_rigid_body_modes(const dealii::Mapping<dim>& mapping,
                                       const dealii::DoFHandler<dim>& dof_handler);

/// Those at the vertices of locally owned cells.
template <int dim>
dealii::IndexSet extract_vertex_dofs(const dealii::DoFHandler<dim>& dof_handler);

} // namespace ashlar
