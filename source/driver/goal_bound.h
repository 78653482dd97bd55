#pragma once

#include "adapt/quantity.h"
#include "driver/stability.h"
#include "forms/problem.h"

/// The dual-weighted residual (Becker and Rannacher, Acta Numerica 10, 2001), whatever the equation.
///
/// The dual solution z⁺ comes from a space of higher degrees. The residual of uₕ weighted with it is
/// J(u⁺) − J(uₕ), for the solution u⁺ in that space. A cell's indicator is the product of the two errors in
/// it. All that takes a space or a communicator is collective.
namespace ashlar {

/// The problem's goal, if it has one. `exact` may be null. Collective, and throws InputError.
template <int dim>
std::optional<Quantity<dim>> goal_of(const Problem<dim>& problem, const Field<dim>* exact);

/// Two more degrees. Where a component's series falls slowly, as at a singular corner, those would show too
/// little of the error, and the degree is doubled first.
template <int dim>
Space<dim> space_for_goal(const Space<dim>& space, std::span<const Vector> solution);

template <int dim>
void note_goal(const Quantity<dim>& quantity, double value, double better_value, Cycle& cycle) {
  auto& goal = cycle.goal.emplace();
  goal.value = value;
  goal.estimate = better_value - value;
  if (quantity.exact_value())
    goal.error = *quantity.exact_value() - value;
}

/// Those of one component of u⁺, and of z⁺. `plain` are the estimator's own.
template <int dim>
std::vector<std::vector<Reference>> goal_references(const Unknowns<dim>& unknowns, const Space<dim>& rich,
                                                    const Vector& primal, const Vector& dual,
                                                    const std::vector<Reference>& plain);

/// The squared error at its present degree.
double error_of(int dim, const Reference& reference);

/// Raises both references' errors so that their geometric mean grows by `error`.
void add_to_product(int dim, double error, bool needs_smaller_cells, Reference& primal, Reference& dual);

/// Over this rank's cells.
struct GoalSums {
  /// The difference of the two solutions shows neither of these errors.
  /// @{
  double of_data = 0;
  double of_layers_and_corners = 0;
  /// @}
  double dual_energy = 0;
};

/// Sets the estimate's bounds from the cycle's goal and from indicators that are products already.
void bound_goal(const GoalSums& sums, Instability instability, const Cycle& cycle, Estimate& estimate,
                MPI_Comm communicator);

} // namespace ashlar
