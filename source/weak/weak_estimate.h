#pragma once

#include "driver/stability.h"
#include "forms/true_error.h"
#include "weak/weak_system.h"

namespace ashlar {

/// With a list of references for each component. For a term f₀ v + f₁·∇v, a component's energy norm has
/// K = ∂f₁/∂∇u and c = ∂f₀/∂u, and convection b adds |b| / diameter to c.
template <int dim>
struct WeakEstimate {
  Estimate estimate;
  /// The means of K and c, by component and owned cell.
  std::vector<std::vector<Coefficients<dim>>> norms;
  /// As far as the form's derivatives in the cells and on the boundary tell.
  Instability instability = Instability::none;
  /// See DataError; likewise by component and owned cell.
  std::vector<std::vector<double>> lost_sources{};

  /// It refers to this estimate.
  NormCoefficients<dim> norm_of(int component) const {
    return [&means = norms[component]](CellIndex cell, const Samples<dim>& samples,
                                       std::vector<Coefficients<dim>>& result) {
      result.assign(samples.size(), means[cell]);
    };
  }
};

/// As estimate_error: a problem for the error in each cell, two degrees higher, and the jumps. Collective.
template <int dim>
WeakEstimate<dim> estimate_weak_error(const WeakSystem<dim>& system, const FormState<dim>& state);

/// Of the projection of formulas, in L². Collective.
template <int dim>
WeakEstimate<dim> estimate_projection_error(const Space<dim>& space, const TimeFormulas<dim>& formulas,
                                            int components);

/// At time 0. Collective.
template <int dim>
std::vector<Vector> project(const Space<dim>& space, const TimeFormulas<dim>& formulas, int components);

} // namespace ashlar
