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
  };

  /// `constant` holds the coefficients of the function 1. The matrix must outlive this. Collective.
  Amg(const SparseMatrix& matrix, std::vector<double> constant, const Options& options);
  ~Amg() override;

  void apply(const double* source, double* result) const override;

private:
  std::vector<double> constant_;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle_;
};

} // namespace ashlar
