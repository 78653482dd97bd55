#pragma once

#include "output/checkpoint/checkpoint.h"
#include "space/hp_mesh.h"

/// Between an hp mesh with its functions, and a Checkpoint.
namespace ashlar {

/// With the space's owned cells, and nothing else yet.
template <int dim>
Checkpoint checkpoint_of(const Space<dim>& space);

/// A function as one of that checkpoint's fields, and back.
template <int dim>
std::vector<double> to_saved_field(const Space<dim>& space, const Vector& function);
template <int dim>
Vector from_saved_field(const Space<dim>& space, const std::vector<double>& field);

/// Refines `mesh` until it is the saved one, and returns the checkpoint shared out like its owned cells.
/// Throws InputError with the bare cause if no refinement leads there. Collective.
template <int dim>
Checkpoint restore_mesh(HpMesh<dim>& mesh, const Checkpoint& saved);

} // namespace ashlar
