#pragma once

#include "forms/sparse_matrix.h"

#include <string>

namespace ML_Epetra { // NOLINT(readability-identifier-naming)
class MultiLevelPreconditioner;
}

namespace ashlar {

/// One V-cycle of ML's smoothed aggregation.
class Amg : public LinearOperator {
public:
  /// In the words of the `Solver/AMG` parameters.
  struct Options {
    std::string aggregation = "uncoupled";
    double threshold = 0;
    std::string smoother = "chebyshev";
    int sweeps = 2;
    std::string coarse_solver = "klu";
    bool is_symmetric = true;
    /// The consecutive unknowns that belong to one node.
    int components = 1;
    int mode_count = 1;
  };

  /// `modes` holds the near null space, one vector after another: for a scalar, the function 1. The matrix
  /// must outlive this. Collective.
  Amg(const SparseMatrix& matrix, std::vector<double> modes, const Options& options);
  ~Amg() override;

  void apply(const double* source, double* result) const override;

private:
  std::vector<double> modes_;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle_;
};

} // namespace ashlar
