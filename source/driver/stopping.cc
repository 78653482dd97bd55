#include "driver/stopping.h"

#include "adapt/quantity.h"
#include "base/parameter.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::optional<double>>
    tolerance_parameter("Adaptation/Tolerance", "none", range::or_word("none", range::real(0, 1, false)),
                        "The run stops once the estimate, relative to the energy norm of the solution less "
                        "its mean, is below this.");
const Parameter<long> max_cycles_parameter("Adaptation/Max cycles", "100", range::integer(1, 100000),
                                           "The most cycles; a cycle is one solve.");
const Parameter<long> max_dofs_parameter("Adaptation/Max DoFs", "10000000", range::integer(1, 2000000000),
                                         "No mesh that adaptation makes is solved if it has more unknowns.");

/// Below this, indicators are noise, and marking by them would refine everywhere.
constexpr double round_off_estimate = 1e-12;

/// On a fine mesh the noise is louder, and shows as an estimate that has stopped falling.
bool is_round_off(const std::vector<Cycle>& cycles) {
  const double now = cycles.back().relative_estimate;
  return now < round_off_estimate || (now < 1000 * round_off_estimate && cycles.size() > 2 &&
                                      now > cycles[cycles.size() - 3].relative_estimate);
}

} // namespace

Stopping::Stopping(const Parameters& parameters)
    : tolerance_(tolerance_parameter(parameters)), goal_tolerance_(ashlar::goal_tolerance(parameters)),
      most_cycles_(max_cycles_parameter(parameters)), most_dofs_(max_dofs_parameter(parameters)) {}

bool Stopping::cut_short(Results& results, const std::string& cause) const {
  const Cycle& last = results.cycles.back();
  results.status = has_tolerance() ? Status::limit : Status::finished;
  if (tolerance_ && last.relative_estimate >= *tolerance_)
    results.reason = fmt::format("{}, and the relative estimate {:.2e} is above the tolerance {:g}.", cause,
                                 last.relative_estimate, *tolerance_);
  else if (goal_tolerance_)
    results.reason = fmt::format("{}, and the goal's estimate {:.2e} is not safely below its tolerance {:g}.",
                                 cause, std::abs(last.goal->estimate), *goal_tolerance_);
  else
    results.reason = cause + ".";
  return true;
}

bool Stopping::is_met(const Cycle& cycle, const Estimate& estimate) const {
  const bool goal_is_met =
      !goal_tolerance_ || (estimate.goal_bound < *goal_tolerance_ && !estimate.is_goal_unresolved);
  return has_tolerance() && goal_is_met && (!tolerance_ || cycle.relative_estimate < *tolerance_);
}

bool Stopping::after_solving(Results& results, bool adapts, const Estimate& estimate) const {
  const Cycle& last = results.cycles.back();
  if (!estimate.caveats.obstacle.empty()) {
    results.status = Status::limit;
    results.reason = estimate.caveats.obstacle;
    return true;
  }
  if (is_met(last, estimate)) {
    results.status = Status::converged;
    results.reason =
        goal_tolerance_
            ? fmt::format("The goal is {:.12g}; its estimated error {:.2e} is below the tolerance {:g}.",
                          last.goal->value, std::abs(last.goal->estimate), *goal_tolerance_)
            : fmt::format("The relative estimate {:.2e} is below the tolerance {:g}.", last.relative_estimate,
                          *tolerance_);
    return true;
  }
  if (!adapts)
    return cut_short(results, "Adaptation/Strategy = none asks for one solve");
  if (results.cycles.size() >= most_cycles_)
    return cut_short(results, fmt::format("Adaptation/Max cycles, {}, is reached", most_cycles_));
  return false;
}

bool Stopping::before_refining(Results& results, const Estimate& estimate, const Proposal& proposal,
                               const std::string& limits) const {
  const Cycle& last = results.cycles.back();
  const bool awaits_data =
      goal_tolerance_ && estimate.goal_bound_of_data > std::max(*goal_tolerance_, estimate.goal_bound) / 2;
  if (proposal.is_marked && is_round_off(results.cycles) && !awaits_data)
    return cut_short(results, "The estimate has come down to round-off");

  // The other cells are worth refining while they hold a fair part of the error, or can bring it under the
  // tolerance.
  const double stuck_share = proposal.stuck_share;
  const bool is_in_reach = tolerance_ && std::sqrt(stuck_share) * last.relative_estimate < *tolerance_;
  if (proposal.refined_cells == 0 || (proposal.is_marked && stuck_share > 0.9 && !is_in_reach))
    return cut_short(results, "The cells that hold the error are at " + limits);
  return before_solving(results, proposal.dofs);
}

bool Stopping::before_solving(Results& results, std::uint64_t dofs) const {
  return exceeds_dofs(dofs) &&
         cut_short(results,
                   fmt::format("The next mesh would have {} unknowns, more than Adaptation/Max DoFs, {}",
                               dofs, most_dofs_));
}

} // namespace ashlar
