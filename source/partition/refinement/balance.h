#pragma once

#include "partition/refinement/assignment.h"

namespace ashlar::refinement {

/// What the parts of a level must keep to.
struct Limit {
  std::int64_t load = 0;
  /// While a part is over the limit, the lightest has room for a node of this weight. Any heavier node is
  /// worth a whole part.
  std::int64_t node_weight = 0;
};

bool is_balanced(const Assignment& assignment, const Limit& limit);

/// Gives each empty part a node, and brings each part within the limit, at little cost.
///
/// A heavy part first gives its cheapest nodes to neighbours with room. If that is not enough, it passes
/// nodes on towards the nearest part with room. Only where no such way exists, or after many rounds, does it
/// give nodes to the lightest parts wherever those are.
class Balancer {
public:
  Balancer(Assignment& assignment, const Limit& limit)
      : assignment_(assignment), level_(assignment.level()), parts_(assignment.parts()),
        loads_(assignment.loads()), limit_(limit) {}

  /// Collective.
  void balance();

private:
  std::int64_t excess(int part) const { return loads_[part] - limit_.load; }
  bool fits(int node, int part) const { return excess(part) + level_.weights[node] <= 0; }

  void find_contacts();
  std::vector<std::int64_t> distances_to_room() const;
  std::vector<Move> steps(std::span<const std::int64_t> distances) const;
  std::vector<int> jump_targets() const;
  std::vector<Move> jumps(bool are_single) const;

  Assignment& assignment_;
  const Level& level_;
  const std::vector<int>& parts_;
  std::span<const std::int64_t> loads_;
  Limit limit_;
  /// Parts that had a node for another, when last seen. They change slowly, and cost a sweep to find.
  std::optional<std::vector<std::pair<int, int>>> contacts_;
};

} // namespace ashlar::refinement
