#pragma once

#include "solvers/krylov.h"

#include <ashlar/base/parameters.h>

namespace ashlar {

/// A Jacobian with its solver.
class Linearization {
public:
  virtual ~Linearization() = default;
  virtual const LinearOperator& matrix() = 0;
  /// See LinearSolver::find_step.
  virtual std::optional<Convergence> find_step(const Vector& residual, Vector& step, double reduction) = 0;
};

/// Newton's method with a backtracking line search. It keeps a Jacobian, also from one solve to the next, for
/// as long as that reduces the residual by the factor `contraction` in a step. All is collective.
class Newton {
public:
  struct Equations {
    std::function<Vector(const Vector&)> residual;
    std::function<std::unique_ptr<Linearization>(const Vector&)> linearize;
  };
  struct Outcome {
    /// The norms at the start, and after each step.
    std::vector<double> residuals;
    /// With the iterations of all steps, and the rest of the first.
    std::optional<Convergence> linear;
  };

  Newton(const Parameters& parameters, double contraction);

  /// Improves `unknowns`, or throws ComputationError with the reason.
  Outcome solve(const Equations& equations, Vector& unknowns);

private:
  double tolerance_;
  long most_steps_;
  double contraction_;
  std::unique_ptr<Linearization> solver_;
};

} // namespace ashlar
