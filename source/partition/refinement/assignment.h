#pragma once

#include "partition/refinement/level.h"

#include <ranges>
#include <utility>

namespace ashlar::refinement {

constexpr int no_part = -1;

struct Move {
  int node = 0;
  int target = no_part;
};

/// The parts of a level's nodes while they move, with the parts' loads and each node's best move. What it
/// costs is the cut, and the nodes that are away from home.
class Assignment {
public:
  /// A move of one node, if no other moves.
  struct Option {
    std::int64_t gain = 0;
    int target = no_part;
  };

  /// `parts` has the halo. Collective.
  Assignment(const Level& level, std::vector<int> parts, int part_count);

  const Level& level() const { return *level_; }
  const std::vector<int>& parts() const { return parts_; }
  int part_count() const { return static_cast<int>(loads_.size()); }
  std::span<const std::int64_t> loads() const { return loads_; }
  /// Over all ranks.
  std::int64_t cost() const { return cost_; }

  /// This rank's nodes of a part that touch another, in any order.
  std::span<const int> border_of(int part) const { return borders_[part]; }

  /// To any neighbouring part; none for a node inside its part.
  Option best_option(int node) const { return {states_[node].gain, states_[node].target}; }
  /// What it would cost to cut a node off from its part.
  std::int64_t attachment(int node) const { return states_[node].attachment; }
  std::int64_t homecoming(int node, int part) const {
    return level_->has_homes && level_->homes[node].part == part ? level_->homes[node].cost : 0;
  }

  /// The best among the neighbouring parts that `admits(part)`.
  template <typename Admits>
  Option best_option(int node, const Admits& admits) const {
    return best_of(node, tally(node), admits);
  }

  /// Makes all ranks' moves at once, except those that would leave a part none of its nodes. Returns how many
  /// it made. Collective.
  std::int64_t move(std::vector<Move> moves);

private:
  struct State {
    std::int64_t gain = 0;
    std::int64_t attachment = 0;
    int target = no_part;
    int place_in_border = -1;
  };

  struct Tally {
    std::int64_t attachment;
    std::span<const int> other_parts;
  };

  /// It leaves the node's ties to the other parts in `ties_`, which `best_of` clears.
  Tally tally(int node) const;

  template <typename Admits>
  Option best_of(int node, const Tally& around, const Admits& admits) const {
    Option best;
    for (const int part : around.other_parts) {
      const std::int64_t gain = std::exchange(ties_[part], 0) + homecoming(node, part) - around.attachment;
      if (admits(part) && (best.target == no_part || gain > best.gain ||
                           (gain == best.gain && luck(node, part) > luck(node, best.target))))
        best = {gain, part};
    }
    return best;
  }

  std::uint64_t luck(int node, int part) const;
  void refresh(int node);
  void leave_border(int node);
  void sum_up_cost();

  const Level* level_;
  std::vector<int> parts_;
  std::vector<std::int64_t> loads_;
  std::vector<State> states_;
  std::vector<std::vector<int>> borders_;
  std::vector<Move> nodes_at_ghosts_; ///< each with a ghost that it touches, in place of a target
  std::int64_t twice_own_cost_ = 0;   ///< as both ends count an edge
  std::int64_t cost_ = 0;

  std::vector<std::uint64_t> stale_;       ///< a bit for each node whose state a move has outdated
  mutable std::vector<std::int64_t> ties_; ///< by part
  mutable std::vector<int> touched_;
};

} // namespace ashlar::refinement
