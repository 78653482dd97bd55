#pragma once

#include "partition/quality.h"

#include <optional>
#include <string>

namespace ashlar {

/// A partition of one cycle's mesh.
struct CycleFigures {
  std::int64_t dofs = 0; ///< of all cells, each with its own
  double imbalance = 1;
  std::int64_t interface_dofs = 0;
  std::int64_t moved_dofs = 0; ///< since the cycle before
};

/// What a method makes of the last mesh at one imbalance.
struct TradeOff {
  double allowed_imbalance = 1;
  double imbalance = 1;
  std::int64_t interface_dofs = 0;
};

/// From the times of the parts' own kernels.
struct KernelFigures {
  double slowest_seconds = 0;
  double imbalance = 1; ///< the slowest over the mean
  /// Of the operator: those times, with the model's for the messages.
  double operator_seconds = 0;
};

/// Of a solve with the parts as subdomains.
struct SubstructuringFigures {
  std::int64_t interface_unknowns = 0;
  int iterations = 0;
  std::optional<double> condition;
};

/// A way to share cells, by the names that it has in a comparison.
struct Contestant {
  static constexpr std::string_view refinement_suffix = "+refine";

  std::string method; ///< with that suffix, if it was asked for so
  std::string load;
  bool is_refined = false;
};

/// One contestant and number of parts, as `ashlar partition` judged it.
struct PartitionRecord : Contestant {
  int parts = 0;
  std::optional<double> allowed_imbalance{};
  PartitionQuality quality{};
  double seconds = 0;
  /// Of one application of the operator, by the model.
  double modelled_seconds = 0;
  std::vector<CycleFigures> cycles{}; ///< the last is of `quality`
  std::vector<TradeOff> trade_off{};
  std::optional<KernelFigures> kernels{};
  std::optional<SubstructuringFigures> substructuring{};

  /// Its field in partition.vtu.
  std::string name() const;
  /// Over the whole run.
  std::int64_t all_moved_dofs() const;
  /// Of the cells that had a cycle before them: 0 without any.
  double moved_share() const;
};

/// A contestant, timed on the ranks at hand.
struct PartitionTiming : Contestant {
  std::uint64_t halo_values = 0;
  double operator_seconds = 0;
  double setup_seconds = 0;
  double solve_seconds = 0;
  std::optional<int> iterations{};
};

struct Comparison {
  std::uint64_t cells = 0;
  std::uint64_t dofs = 0;
  int ranks = 1;
  double latency = 0;
  double bandwidth = 0;
  std::vector<PartitionRecord> partitions{};
  std::vector<PartitionTiming> timings{};
};

std::string to_json(const Comparison& comparison);
std::string to_csv(const Comparison& comparison);
/// For the console.
std::string to_table(const Comparison& comparison);

} // namespace ashlar
