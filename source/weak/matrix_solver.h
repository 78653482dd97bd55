#pragma once

#include "solvers/solver.h"

namespace ashlar {

/// The `Solver` parameters for a weak form, with every `auto` decided. Throws InputError for what needs the
/// built-in equation.
SolverPlan plan_matrix_solver(const Parameters& parameters, int dim, std::uint64_t unknowns,
                              bool is_transient);

/// Found by two products. Throws InputError if the plan needs what the matrix lacks. Collective.
bool check_symmetry(const SparseMatrix& matrix, const SolverPlan& plan, const Parameters& parameters);

/// A matrix with the preconditioner or the factorization that a plan asks for. All is collective.
class MatrixSolver {
public:
  /// The unknowns are a WeakSystem's.
  template <int dim>
  MatrixSolver(SparseMatrix matrix, const Space<dim>& space, int components, SolverPlan plan,
               const Parameters& parameters, const LinearSolver::Report& progress);

  const SparseMatrix& matrix() const { return matrix_; }
  /// From a zero guess. `reduction` is enough unless `Solver/Tolerance` is given. The direct method returns
  /// nothing.
  std::optional<Convergence> solve(const Vector& load, Vector& solution, double reduction) const;

private:
  SparseMatrix matrix_;
  SolverPlan plan_;
  Goal goal_;
  std::unique_ptr<LinearOperator> inverse_;
};

} // namespace ashlar
