#include "driver/stability.h"

#include "adapt/local_problem.h"
#include "driver/measurements.h"
#include "space/projection.h"

#include <ashlar/driver/interrupted.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

/// The estimate may be off by this factor in any case.
constexpr double notable_amplification = 3;
/// Without a tolerance, an answer counts as wrong from this relative error on.
constexpr double notable_amplified_error = 0.1;
/// A relative estimate that no refinement can lower.
constexpr double round_off_residual = 1e-11;

} // namespace

template <int dim>
Instability instability_of(const Form<dim>& form) {
  const Extremes& extremes = form.survey().extremes();
  return form.has_negative_terms()                                        ? Instability::negative_terms
         : extremes.peclet > harmless_peclet                              ? Instability::drift
         : form.is_continuous() && extremes.anisotropy > stiff_axis_ratio ? Instability::stiff_axis
                                                                          : Instability::none;
}

template <int dim>
Space<dim> with_more_degrees(const Space<dim>& space, int more) {
  std::vector<std::uint8_t> degrees;
  for (const CellIndex cell : space.skeleton().owned_cells())
    degrees.push_back(std::min(space.degree(cell) + more, kernels::highest_degree));
  return {space.skeleton(), space.family(), std::move(degrees)};
}

template <int dim>
Vector in_space(const Space<dim>& richer, const Space<dim>& space, const Vector& function) {
  Vector result = richer.zero();
  for (const CellIndex cell : space.skeleton().owned_cells())
    project_cell(dim, space.basis(cell), function.begin() + space.offset(cell), richer.basis(cell),
                 result.begin() + richer.offset(cell));
  return result;
}

void confirm_stability(Instability instability, const std::function<double()>& squared_distance,
                       const Stopping& stopping, Console& console, Estimate& estimate, Cycle& cycle) {
  const bool was_met = stopping.is_met(cycle, estimate);
  if (instability == Instability::none || (instability == Instability::stiff_axis && !was_met))
    return;
  double distance = 0;
  try {
    console.progress("confirming the estimate");
    distance = squared_distance();
  } catch (const Interrupted&) {
    throw;
  } catch (const Error& failure) {
    const std::string text = fmt::format(
        "a solve with higher degrees failed: {}{}", failure.what(),
        instability == Instability::negative_terms ? ". The problem may be at or close to resonance" : "");
    if (was_met)
      estimate.caveats.obstacle = fmt::format("The estimate cannot be confirmed, since {}.", text);
    else
      estimate.caveats.warnings.push_back("the estimate cannot be confirmed, since " + text);
    return;
  }
  if (distance <= estimate.error)
    return;

  const double local = cycle.relative_estimate;
  note_error(distance, estimate.energy, cycle);
  if (cycle.relative_estimate < notable_amplification * local)
    return;
  const std::string finding = fmt::format(
      "The problem {}: higher degrees change the solution by {:.2g} times its size, though its residual is "
      "only {:.1e}",
      instability == Instability::negative_terms ? "is close to resonance"
      : instability == Instability::stiff_axis
          ? "is far stiffer along one axis of its cells"
          : "is ill-conditioned, as where the solution must escape against the convection",
      cycle.relative_estimate, local);
  estimate.caveats.diagnosis = finding + '.';
  if (was_met && !stopping.is_met(cycle, estimate) && local < round_off_residual)
    estimate.caveats.obstacle = finding + ", which no finer mesh can mend.";
  if (!stopping.has_tolerance() && cycle.relative_estimate > notable_amplified_error)
    estimate.caveats.obstacle = finding + '.';
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Instability instability_of(const Form<dim>&);                                                     \
  template Space<dim> with_more_degrees(const Space<dim>&, int);                                             \
  template Vector in_space(const Space<dim>&, const Space<dim>&, const Vector&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
