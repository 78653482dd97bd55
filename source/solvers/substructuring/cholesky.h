#pragma once

#include "solvers/factorization.h"

namespace ashlar {

/// The inverse of a sparse positive definite matrix on one rank, by CHOLMOD.
class Cholesky {
public:
  /// Of the first `size` rows and columns. The entries are those of the lower triangle, and repeats are
  /// summed. Throws ComputationError, on this rank alone.
  Cholesky(const Factorization::Entries& entries, int size);
  Cholesky(Cholesky&& other) noexcept;
  Cholesky& operator=(Cholesky&& other) noexcept;
  ~Cholesky();

  /// In place, for that many right-hand sides, one after another.
  void solve(double* values, int count = 1) const;

private:
  struct Cholmod;
  std::unique_ptr<Cholmod> cholmod_;
};

} // namespace ashlar
