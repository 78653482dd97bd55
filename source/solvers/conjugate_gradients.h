#pragma once

#include <mpi.h>

#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace ashlar {

/// The preconditioned CG iteration, one step at a time. It is ours and not deal.II's because its callers need
/// r·Br, which measures the error in energy, and need to know why a step fails.
template <typename Number>
class ConjugateGradients {
public:
  using Map = std::function<void(const Number* source, Number* result)>;
  enum class Step { done, operator_not_positive, preconditioner_not_positive };

  /// Will improve `solution`, whose residual is given. Everything but the accessors is collective.
  ConjugateGradients(Map apply, Map precondition, std::span<Number> solution, std::vector<Number> residual,
                     MPI_Comm communicator);

  /// Applies the preconditioner B to the residual r, and returns r·Br. Once before each step.
  double precondition();
  Step step();

  double residual_norm() const;
  /// The least and the largest eigenvalue of the Lanczos matrix: estimates, from within, of the
  /// preconditioned operator's.
  std::optional<std::pair<double, double>> spectrum() const;

private:
  Map apply_;
  Map precondition_;
  MPI_Comm communicator_;
  std::span<Number> solution_;
  std::vector<Number> residual_;
  std::vector<Number> direction_;
  std::vector<Number> work_;
  double residual_square_ = 0;
  std::vector<double> energies_; ///< r·Br of each step
  std::vector<double> lengths_;
};

/// Over all ranks.
template <typename Number>
double dot(std::span<const Number> a, std::span<const Number> b, MPI_Comm communicator);

} // namespace ashlar
