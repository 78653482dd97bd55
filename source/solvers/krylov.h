#pragma once

#include "space/vector.h"

#include <ashlar/base/errors.h>

#include <functional>
#include <optional>
#include <vector>

namespace ashlar {

/// When an iteration stops.
struct Goal {
  /// Of the residual's norm, from that of a zero guess. Without it, the goal is `energy_error`.
  std::optional<double> reduction;
  /// A bound on the error in the energy norm; 0 asks for all the digits that round-off leaves.
  double energy_error = 0;
  long most_iterations = 0;
  int restart = 50; ///< of GMRES
  std::function<void(int iteration, double reduction)> progress = [](int, double) {};
};

struct Convergence {
  int iterations = 0;
  std::optional<double> condition;
  /// The residual's norm over that of a zero guess: at the start, and after each iteration.
  std::vector<double> residuals{};
};

/// CG met a direction of negative energy.
class NotPositive : public ComputationError {
public:
  NotPositive(const std::string& message, bool is_preconditioner)
      : ComputationError(message), is_preconditioner_(is_preconditioner) {}

  /// Or else the operator.
  bool is_preconditioner() const { return is_preconditioner_; }

private:
  bool is_preconditioner_;
};

/// An operator as deal.II's solvers take it.
struct ForDealII {
  const LinearOperator& map;
  void vmult(Vector& result, const Vector& source) const { map.apply(source.begin(), result.begin()); }
};

/// The residual that rounding the solution's last digits causes: no iteration can get below it. Collective.
double residual_noise(const LinearOperator& matrix, const Vector& solution);

/// Improves `solution`, or throws ComputationError on all ranks with the reason. Collective.
using KrylovMethod = Convergence(const LinearOperator& matrix, const LinearOperator& preconditioner,
                                 const Vector& load, Vector& solution, const Goal& goal);

KrylovMethod solve_by_cg;
KrylovMethod solve_by_gmres;
KrylovMethod solve_by_bicgstab;

} // namespace ashlar
