#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ashlar {

/// Norms of the true error, known when the problem has an exact solution.
struct Errors {
  double l2 = 0;
  double h1 = 0;                     ///< the broken seminorm
  std::optional<double> h1_relative; ///< over the exact solution's seminorm, unless that is zero
  double energy = 0;                 ///< in the method's own norm
};

/// Wall-clock seconds of one cycle.
struct Seconds {
  double total = 0;
  double setup = 0; ///< space, operator, right-hand side and preconditioner
  double solve = 0;
  double estimate = 0; ///< the estimate, true errors and other quantities
  double adapt = 0;
  double output = 0;
};

/// One solve and what was measured on it. docs/output.md defines the fields.
struct Cycle {
  /// The quantity that goal-oriented adaptation aims at.
  struct Goal {
    double value;
    double estimate;             ///< of the exact value minus `value`, with its sign
    std::optional<double> error; ///< that difference itself, if the exact solution is known
  };

  std::uint64_t cells = 0;
  std::uint64_t dofs = 0;
  int degree_min = 0;
  int degree_max = 0;
  bool matrix_free = true;
  std::optional<int> iterations;
  std::optional<double> condition;
  double estimate = 0;
  double relative_estimate = 0; ///< over the solution's energy norm: what `Adaptation/Tolerance` bounds
  double energy = 0;
  double integral = 0;
  std::vector<double> probes;
  std::vector<std::pair<std::string, double>> fluxes; ///< outward, by the boundary's name or id
  std::optional<Errors> errors;
  std::optional<Goal> goal;
  std::optional<std::uint64_t> matrix_nonzeros;
  std::uint64_t halo_values = 0;
  std::vector<std::uint64_t> cells_per_rank;
  Seconds seconds;
  std::optional<double> time; ///< that a time-dependent form has reached
  /// Of an app's steady form: the residual's norm at the start, and after each step of Newton's method.
  std::vector<double> newton_residuals;
  /// What an app adds, by name, for the table and the files.
  std::vector<std::pair<std::string, double>> quantities;
};

enum class Status {
  running,
  converged, ///< the tolerance was met
  finished,  ///< there was no tolerance to meet
  limit,     ///< a limit ended the run before its tolerance
  failed,
  interrupted ///< by SIGINT or SIGTERM
};

/// What results.json holds.
struct Results {
  Status status = Status::running;
  std::string reason; ///< why the run ended, as a sentence
  int ranks = 1;
  std::vector<Cycle> cycles;
};

/// What bench.json holds. Rates are in double precision, over all ranks.
struct Throughput {
  std::uint64_t dofs = 0;
  double operator_dofs_per_second = 0;
  double stream_dofs_per_second = 0; ///< of y = a x on the same vectors
};

} // namespace ashlar
