#pragma once

#include "base/threads.h"
#include "space/space.h"

namespace ashlar {

/// Consecutive cells: one thread's task.
using CellRun = boost::integer_range<CellIndex>;

/// Enough to outweigh the cost of a task that works point by point.
constexpr std::size_t coefficients_per_run = 4096;

/// The owned cells, in runs of at least that many coefficients and a multiple of that many cells.
template <int dim>
std::vector<CellRun> runs_of(const Space<dim>& space, std::size_t length = coefficients_per_run,
                             CellIndex multiple = 1) {
  std::vector<CellRun> runs;
  const CellIndex count = space.skeleton().owned_count();
  for (CellIndex first = 0, last = 0; first < count; first = last) {
    while (last < count && space.offset(last) - space.offset(first) < length)
      last = std::min(last + multiple, count);
    runs.emplace_back(first, last);
  }
  return runs;
}

/// Calls `work(run)` on the rank's threads.
template <int dim, typename Work>
void for_each_run(const Space<dim>& space, const Work& work) {
  const std::vector<CellRun> runs = runs_of(space);
  for_each_task(runs.size(), [&](std::size_t k) { work(runs[k]); });
}

/// The same, with what each call returns.
template <int dim, typename Work>
auto results_of_runs(const Space<dim>& space, const Work& work) {
  const std::vector<CellRun> runs = runs_of(space);
  return results_of_tasks(runs.size(), [&](std::size_t k) { return work(runs[k]); });
}

/// Calls `visit(face)` for the boundary faces of those cells.
template <int dim, typename Visit>
void for_each_boundary_face(const Skeleton<dim>& skeleton, const CellRun& cells, const Visit& visit) {
  for (const CellIndex cell : cells)
    for (const HalfFace half : skeleton.faces_of(cell))
      if (const Face& face = skeleton.faces()[half.face]; face.at_boundary())
        visit(face);
}

} // namespace ashlar
