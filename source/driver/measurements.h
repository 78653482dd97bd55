#pragma once

#include "adapt/estimator.h"
#include "driver/discrete_problem.h"
#include "output/probes.h"

namespace ashlar {

/// Fills in all that a cycle reports of its mesh and its solution, and returns the estimate. Collective.
template <int dim>
Estimate measure(const DiscreteProblem<dim>& discrete, const Probes<dim>& probes, const Vector& solution,
                 Cycle& cycle, bool keeps_references = false);

/// The part of that which needs only the mesh.
template <int dim>
void measure_mesh(const Space<dim>& space, Cycle& cycle);

/// The estimated error of each cycle: in the goal, if there is one.
std::vector<double> error_history(const Results& results);

/// Such as `3D, 512 cells, 64000 unknowns of degree 4`.
template <int dim>
std::string describe(const Unknowns<dim>& unknowns, int components = 1);

} // namespace ashlar
