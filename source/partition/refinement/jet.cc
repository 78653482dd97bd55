#include "partition/refinement/jet.h"

#include <numeric>

namespace ashlar::refinement {
namespace {

class Proposals {
public:
  Proposals(const Assignment& assignment, double daring)
      : assignment_(assignment), level_(assignment.level()), daring_(daring),
        least_load_(std::reduce(assignment.loads().begin(), assignment.loads().end()) /
                    assignment.part_count() * 3 / 4),
        options_(level_.graph.halo.size()), is_resting_(level_.graph.size()) {}

  /// Collective.
  std::vector<Move> next_moves() {
    std::vector<int> proposers;
    for (int node = 0; node < level_.graph.size(); ++node)
      if (may_propose(node)) {
        options_[node] = assignment_.best_option(node);
        proposers.push_back(node);
      }
    level_.graph.halo.update(options_);

    std::vector<Move> moves;
    is_resting_.assign(is_resting_.size(), false);
    for (const int node : proposers)
      if (gain_in_turn(node) >= 0) {
        moves.push_back({node, options_[node].target});
        is_resting_[node] = true;
      }
    for (const int node : proposers)
      options_[node] = {};
    return moves;
  }

private:
  bool may_propose(int node) const {
    const auto [gain, target] = assignment_.best_option(node);
    return target != no_part &&
           static_cast<double>(-gain) <= daring_ * static_cast<double>(assignment_.attachment(node)) &&
           !is_resting_[node] && assignment_.loads()[assignment_.parts()[node]] > least_load_;
  }

  /// The gain of a node's proposal, if its neighbours with better ones move first.
  std::int64_t gain_in_turn(int node) const {
    const int source = assignment_.parts()[node];
    const auto [gain, target] = options_[node];
    std::int64_t saved = 0;
    for (const auto [other, weight] : level_.graph.edges_of(node)) {
      const Assignment::Option& theirs = options_[other];
      const bool goes_first = theirs.target != no_part && std::pair(theirs.gain, level_.names[other]) >
                                                              std::pair(gain, level_.names[node]);
      const int part = goes_first ? theirs.target : assignment_.parts()[other];
      saved += std::int64_t{weight} * (static_cast<int>(part == target) - static_cast<int>(part == source));
    }
    return cost_per_interface_dof * saved + assignment_.homecoming(node, target) -
           assignment_.homecoming(node, source);
  }

  const Assignment& assignment_;
  const Level& level_;
  double daring_;
  /// Three quarters of the mean. A part that dwindles saves cut, but leaves the others no room to move.
  std::int64_t least_load_;
  std::vector<Assignment::Option> options_; ///< with the halo
  std::vector<bool> is_resting_;
};

} // namespace

std::vector<int> refine_by_jet(Assignment assignment, const Limit& limit, const Effort& effort) {
  Balancer balancer(assignment, limit);
  balancer.balance();
  std::vector<int> best = assignment.parts();
  std::int64_t least_cost = assignment.cost();

  Proposals proposals(assignment, effort.daring);
  std::int64_t milestone = least_cost;
  for (int idle = 0; idle < effort.patience && least_cost > 0; ++idle) {
    assignment.move(proposals.next_moves());
    balancer.balance();
    if (assignment.cost() < least_cost && is_balanced(assignment, limit)) {
      least_cost = assignment.cost();
      best = assignment.parts();
    }
    if (least_cost < milestone - milestone / 100) {
      milestone = least_cost;
      idle = -1;
    }
  }
  return best;
}

} // namespace ashlar::refinement
