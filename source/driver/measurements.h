#pragma once

#include "adapt/estimator.h"
#include "driver/discrete_problem.h"
#include "output/probes.h"

namespace ashlar {

/// What is known of a solution's error.
struct Measurement {
  Estimate estimate;
  Imbalance imbalance;
  /// Whether the solution is constant, so that its energy and its estimate are both round-off.
  bool is_constant = false;
};

/// Fills in all that a cycle reports of its mesh and its solution. Collective.
template <int dim>
Measurement measure(const DiscreteProblem<dim>& discrete, const Probes<dim>& probes, const Vector& solution,
                    Cycle& cycle, bool keeps_references = false);

/// Sets the cycle's estimate, absolute and relative, from the squares of the error and of the solution's
/// norm.
void note_error(double error, double energy, Cycle& cycle);

/// The part of `measure` which needs only the mesh.
template <int dim>
void measure_mesh(const Space<dim>& space, Cycle& cycle);

/// The estimated error of each cycle: in the goal, if there is one.
std::vector<double> error_history(const Results& results);

/// Such as `3D, 512 cells, 64000 unknowns of degree 4`.
template <int dim>
std::string describe(const Unknowns<dim>& unknowns);

} // namespace ashlar
