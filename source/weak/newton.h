#pragma once

#include "weak/matrix_solver.h"

namespace ashlar {

/// Newton's method with a backtracking line search. It keeps a Jacobian, also from one solve to the next, for
/// as long as that reduces the residual by the factor `contraction` in a step. All is collective.
class Newton {
public:
  struct Equations {
    std::function<Vector(const Vector&)> residual;
    std::function<std::unique_ptr<MatrixSolver>(const Vector&)> linearize;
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
  /// Null before the first solve.
  const MatrixSolver* solver() const { return solver_.get(); }

private:
  double tolerance_;
  long most_steps_;
  double contraction_;
  std::unique_ptr<MatrixSolver> solver_;
};

} // namespace ashlar
