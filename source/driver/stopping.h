#pragma once

#include "adapt/strategy.h"

#include <ashlar/output/results.h>

namespace ashlar {

/// When the adaptive loop ends, and what it then says. Each test sets the status and reason of `results` and
/// returns true if the run is over.
class Stopping {
public:
  explicit Stopping(const Parameters& parameters);

  bool after_solving(Results& results, bool adapts, const Estimate& estimate) const;
  bool before_refining(Results& results, const Estimate& estimate, const Proposal& proposal,
                       const std::string& limits) const;
  bool before_solving(Results& results, std::uint64_t dofs) const;

  const std::optional<double>& tolerance() const { return tolerance_; }
  const std::optional<double>& goal_tolerance() const { return goal_tolerance_; }
  bool has_tolerance() const { return tolerance_ || goal_tolerance_; }
  /// Whether there is one, and the estimates meet all.
  bool is_met(const Cycle& cycle, const Estimate& estimate) const;
  std::size_t most_cycles() const { return most_cycles_; }
  bool exceeds_dofs(std::uint64_t dofs) const { return dofs > most_dofs_; }

private:
  bool cut_short(Results& results, const std::string& cause) const;

  std::optional<double> tolerance_;
  std::optional<double> goal_tolerance_;
  std::size_t most_cycles_;
  std::uint64_t most_dofs_;
};

} // namespace ashlar
