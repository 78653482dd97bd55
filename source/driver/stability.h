#pragma once

#include "driver/stopping.h"
#include "output/console.h"

/// Local problems bound the error only up to the operator's stability constant. That is about 1 for
/// diffusion, and has no bound near a resonance or against a drift. Nor do continuous elements' local
/// problems see an error that runs along a far stiffer axis through many cells. There a solve with higher
/// degrees on the same mesh must confirm the estimate. All is collective.
namespace ashlar {

/// Why a small residual may not mean a small error, in the order of their gravity.
enum class Instability : std::uint8_t { none, stiff_axis, drift, negative_terms };

/// A drift amplifies errors by up to about e^(|b| L / K), which the estimate's own margin covers up to here.
inline constexpr double harmless_peclet = 2;

template <int dim>
Instability instability_of(const Form<dim>& form);

/// One more degree can miss an error by symmetry, but in 3D two cost too much.
constexpr int degrees_to_confirm(int dim) {
  return dim < 3 ? 2 : 1;
}

/// As far as there are such degrees.
template <int dim>
Space<dim> with_more_degrees(const Space<dim>& space, int more);

/// A function in a space of no lower degrees on the same mesh.
template <int dim>
Vector in_space(const Space<dim>& richer, const Space<dim>& space, const Vector& function);

/// `squared_distance` makes that solve, and returns the squared energy norm of what it changes. If that is
/// more than the estimate, it becomes the cycle's, and the Caveats say why.
void confirm_stability(Instability instability, const std::function<double()>& squared_distance,
                       const Stopping& stopping, Console& console, Estimate& estimate, Cycle& cycle);

} // namespace ashlar
