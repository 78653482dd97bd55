#pragma once

#include "partition/routing.h"
#include "solvers/factorization.h"
#include "space/ghosts.h"

#include <optional>

namespace ashlar {

/// A small system that is the sum of a dense block from each subdomain, solved directly. All is collective.
class CoarseProblem {
public:
  /// What names an unknown in every subdomain that has it.
  using Key = std::array<std::uint64_t, 2>;

  struct Block {
    std::vector<Key> keys;
    kernels::Matrix values;
  };

  CoarseProblem(const std::vector<Block>& blocks, MPI_Comm communicator);

  /// Replaces each block's part of the load by its part of the solution.
  void solve(std::vector<std::vector<double>>& parts) const;

private:
  Ghosts ghosts_;
  std::vector<std::vector<int>> places_;
  std::optional<Factorization> inverse_;
};

} // namespace ashlar
