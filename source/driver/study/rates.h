#pragma once

#include "driver/study/plan.h"
#include "output/csv_table.h"

/// What a study derives from its runs. `runs` are the entries of study.json, in the order of the plan.
namespace ashlar {

/// Of those that set the mesh's width, the variation that changes fastest.
std::optional<std::size_t> width_variation(const StudyPlan& plan);

/// Adds `h`, `rates`, `degree_rates` and `dof_rates`, each against the run with the value before. The runs
/// need their `dimension` unless the width is set by `Mesh/Refinements`.
void add_rates(const StudyPlan& plan, Json& runs);

/// Adds the speed-up and what follows from it, against the run on the fewest ranks that did not fail.
void add_scaling(const StudyPlan& plan, int cores, Json& runs);

} // namespace ashlar
