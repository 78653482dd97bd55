#pragma once

#include "kernels/line.h"

#include <ashlar/partition/partitioning.h>

namespace ashlar {

using partitioning::CellFacts;

/// The time that a cell takes in one application of the operator: its own kernel, and half of each face that
/// the Kronecker path does not cover. Each degree has kernels of its own, so each has its own figures.
struct CostModel {
  /// Nanoseconds, by the degree less 1.
  using Times = std::array<double, kernels::highest_degree>;

  Times box{};
  Times face{};
  /// Other cells, with what their faces take beyond those between boxes: where the diffusion acts along the
  /// cell's axes, and where it does not.
  Times upright{};
  Times skew{};
  static constexpr std::array kinds{&CostModel::box, &CostModel::face, &CostModel::upright, &CostModel::skew};

  /// As `benchmark-cost-model` measured it on the machine of docs/performance.md.
  static const CostModel& built_in(int dim);

  void scale(double factor);
  double nanoseconds(const CellFacts& cell) const;
};

} // namespace ashlar
