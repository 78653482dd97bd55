#pragma once

#include "driver/discrete_problem.h"
#include "output/probes.h"

namespace ashlar {

/// Fills in all that a cycle reports of its mesh and its solution, and returns the cells' squared error
/// indicators. Collective.
template <int dim>
std::vector<double> measure(const DiscreteProblem<dim>& discrete, const Probes<dim>& probes,
                            const Vector& solution, Cycle& cycle);

/// Such as `3D, 512 cells, 64000 unknowns of degree 4`.
template <int dim>
std::string describe(const Space<dim>& space);

} // namespace ashlar
