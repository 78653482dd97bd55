#pragma once

#include "driver/comparison/trial.h"
#include "forms/problem.h"
#include "output/console.h"

/// What a partition does to the built-in equation on a problem's present mesh, found by running on it. All is
/// collective.
namespace ashlar {

/// The seconds of each part's own kernels. A copy of the mesh brings each part to one rank, where it takes
/// its turn with the others there.
template <int dim>
std::vector<double> seconds_of_parts(const Problem<dim>& problem, const std::vector<int>& part_of_cell,
                                     int parts);

/// Throws InputError unless substructuring can solve the problem.
template <int dim>
void expect_substructuring(const Problem<dim>& problem);

/// Solves with the parts as subdomains: from zero to `Solver/Tolerance`, or by eight digits.
template <int dim>
SubstructuringFigures substructure(const Problem<dim>& problem, const std::vector<int>& part_of_cell,
                                   int parts, Console& console);

/// Moves the problem's mesh to a part for each rank, and times the operator and a solve.
template <int dim>
PartitionTiming time_on_ranks(Problem<dim>& problem, const Contender& contender, Console& console);

} // namespace ashlar
