#pragma once

#include "driver/measurements.h"
#include "driver/stopping.h"

namespace ashlar {

/// The checks of one cycle that local error problems cannot make. They raise the cycle's estimate, or add to
/// its Caveats. All are collective.
template <int dim>
class Verification {
public:
  Verification(const Problem<dim>& problem, const DiscreteProblem<dim>& discrete, const Stopping& stopping,
               Console& console, const Vector& solution, Measurement& measured, Cycle& cycle)
      : problem_(problem), discrete_(discrete), stopping_(stopping), console_(console), solution_(solution),
        measured_(measured), estimate_(measured.estimate), cycle_(cycle) {}

  /// Needs the indicators of the error in energy.
  void warn_of_unresolved_data();
  /// Says where the largest indicator is, and why if that is known.
  void locate_error();
  /// Before a tolerance counts as met, solves again: with higher degrees if the problem may amplify errors,
  /// and to all digits if `Solver/Tolerance` is given. The difference is a lower bound on the error.
  void confirm(bool adapts);
  /// By the fluxes' Imbalance, and by what that may change the goal by. `solver_error` is what the solve was
  /// allowed to leave in energy.
  void count_round_off(double of_goal, double solver_error);

private:
  double squared_distance_to_better(int more_degrees) const;
  void confirm_solver();

  const Problem<dim>& problem_;
  const DiscreteProblem<dim>& discrete_;
  const Stopping& stopping_;
  Console& console_;
  const Vector& solution_;
  const Measurement& measured_;
  Estimate& estimate_;
  Cycle& cycle_;
};

} // namespace ashlar
