#pragma once

#include "solvers/system.h"

#include <string>

namespace ashlar {

/// The `Solver` parameters, with every `auto` decided.
struct SolverPlan {
  std::string method;
  std::string preconditioner; ///< empty for the direct method
  bool is_matrix_free = false;
  /// Whether the user left the method open, so that GMRES may step in if CG cannot go on.
  bool may_fall_back = false;
  /// Whether the direct method condenses the bubbles first.
  bool condenses = false;
  /// Whether an iteration stops at a `Solver/Tolerance` that the user gave.
  bool has_given_tolerance = false;

  bool is_direct() const { return method == "direct"; }
  bool is_substructuring() const { return method == "substructuring"; }
  /// Such as `cg with multigrid, matrix-free`.
  std::string description() const;
};

bool asks_for_assembled_operator(const Parameters& parameters);

/// The method and the preconditioner as the parameters name them, `auto` included.
SolverPlan requested_plan(const Parameters& parameters);

/// Why a `Solver/Method` cannot solve the system, if it cannot.
template <int dim>
std::optional<std::string> obstacle_to(const std::string& method, const System<dim>& system);

/// What a plan should know beside the system.
struct Circumstances {
  /// Whether the solver will serve many loads, as in time steps.
  bool is_reused = false;
  /// Whether multigrid has been tried on this problem, in vain.
  bool has_multigrid_failed = false;
};

/// Throws InputError for a combination that cannot work.
template <int dim>
SolverPlan plan_solver(const System<dim>& system, const Circumstances& circumstances = {});

} // namespace ashlar
