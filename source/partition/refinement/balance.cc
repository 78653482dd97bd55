#include "partition/refinement/balance.h"

#include "partition/refinement/selection.h"

#include <limits>
#include <numeric>

namespace ashlar::refinement {
namespace {

constexpr std::int64_t unreachable = std::numeric_limits<std::int64_t>::max();
/// Passing nodes on need not end, while all other moves lessen the excess. Meshes take a few dozen rounds.
constexpr int most_rounds_of_passing_on = 200;

std::vector<Move> moves_of(const std::vector<Candidate>& candidates) {
  std::vector<Move> moves(candidates.size());
  std::ranges::transform(candidates, moves.begin(), &Candidate::move);
  return moves;
}

} // namespace

bool is_balanced(const Assignment& assignment, const Limit& limit) {
  const auto [least, most] = std::ranges::minmax(assignment.loads());
  return least > 0 && most <= limit.load;
}

void Balancer::balance() {
  while (std::ranges::min(loads_) == 0 && assignment_.move(jumps(true)) > 0)
    contacts_.reset();
  for (int round = 0; std::ranges::max(loads_) > limit_.load; ++round) {
    if (round == 0) { // which mostly suffices, and needs no distances
      assignment_.move(steps({}));
      continue;
    }
    const bool passes_on = round < most_rounds_of_passing_on;
    const bool has_old_contacts = passes_on && contacts_;
    if (passes_on && !contacts_)
      find_contacts();
    if (assignment_.move(steps(passes_on ? distances_to_room() : std::vector<std::int64_t>())) > 0)
      continue;
    contacts_.reset();
    if (!has_old_contacts && assignment_.move(jumps(passes_on)) == 0)
      return;
  }
}

void Balancer::find_contacts() {
  contacts_.emplace();
  std::vector<int> last_giver(loads_.size(), no_part);
  for (int part = 0; part < assignment_.part_count(); ++part)
    for (const int node : assignment_.border_of(part))
      if (const int other = assignment_.best_option(node).target;
          level_.weights[node] <= limit_.node_weight && std::exchange(last_giver[other], part) != part)
        contacts_->emplace_back(part, other);
}

/// The steps from each part to one with room for any node, as far as the heavy parts need them.
std::vector<std::int64_t> Balancer::distances_to_room() const {
  std::vector<std::int64_t> distances(loads_.size());
  for (int part = 0; part < assignment_.part_count(); ++part)
    distances[part] = excess(part) + limit_.node_weight <= 0 ? 0 : unreachable;
  const auto is_waiting = [&](int part) { return excess(part) > 0 && distances[part] == unreachable; };
  for (std::int64_t distance = 0;; ++distance) {
    for (const auto& [part, other] : *contacts_)
      if (distances[other] == distance && distances[part] == unreachable)
        distances[part] = distance + 1;
    reduce_each(distances, MPI_MIN, level_.graph.communicator());
    if (std::ranges::count(distances, distance + 1) == 0 ||
        std::ranges::none_of(std::views::iota(0, assignment_.part_count()), is_waiting))
      return distances;
  }
}

/// Moves from the heavy parts to their neighbours. Without distances, none of those becomes heavy.
std::vector<Move> Balancer::steps(std::span<const std::int64_t> distances) const {
  std::vector<Candidate> candidates;
  for (int source = 0; source < assignment_.part_count(); ++source)
    for (const int node : excess(source) > 0 ? assignment_.border_of(source) : std::span<const int>()) {
      const auto admits = [&](int part) {
        return fits(node, part) || (!distances.empty() && distances[part] < distances[source] &&
                                    level_.weights[node] <= limit_.node_weight);
      };
      Assignment::Option option = assignment_.best_option(node);
      if (!admits(option.target))
        option = assignment_.best_option(node, admits);
      if (option.target != no_part)
        candidates.push_back({{node, option.target}, option.gain});
    }
  keep_best(candidates, assignment_, Compete::for_source,
            [&](int part, std::int64_t given, std::int64_t) { return given < excess(part); });
  if (distances.empty())
    keep_best(candidates, assignment_, Compete::for_target,
              [&](int part, std::int64_t taken, std::int64_t weight) {
                return excess(part) + taken + weight <= 0;
              });
  return moves_of(candidates);
}

/// The lightest part for the heaviest, the next for the next, and so on, while one is empty or the other
/// heavy.
std::vector<int> Balancer::jump_targets() const {
  std::vector<int> by_load(loads_.size());
  std::iota(by_load.begin(), by_load.end(), 0);
  std::ranges::stable_sort(by_load, {}, [&](int part) { return loads_[part]; });
  std::vector<std::int64_t> sizes(loads_.size());
  for (int node = 0; node < level_.graph.size(); ++node)
    ++sizes[parts_[node]];
  reduce_each(sizes, MPI_SUM, level_.graph.communicator());

  std::vector<int> targets(loads_.size(), no_part);
  for (std::size_t light = 0, heavy = by_load.size() - 1; light < heavy; --heavy)
    if (const int part = by_load[heavy]; sizes[part] > 1 && (excess(part) > 0 || loads_[by_load[light]] == 0))
      targets[part] = by_load[light++];
  return targets;
}

/// Moves to those targets. A single node is enough where steps can follow it.
std::vector<Move> Balancer::jumps(bool are_single) const {
  const std::vector<int> targets = jump_targets();
  std::vector<Candidate> candidates;
  for (int node = 0; node < level_.graph.size(); ++node) {
    const int source = parts_[node];
    const int target = targets[source];
    const std::int64_t weight = level_.weights[node];
    // A node that is worth a whole part fits nowhere, but two of them must part.
    if (target != no_part &&
        (fits(node, target) ||
         (weight > limit_.node_weight && 2 * weight <= loads_[source] && loads_[target] < weight)))
      candidates.push_back({{node, target}, -assignment_.attachment(node)});
  }
  keep_best(candidates, assignment_, Compete::for_source,
            [&](int part, std::int64_t given, std::int64_t weight) {
              return given == 0 ||
                     (!are_single && given < excess(part) && excess(targets[part]) + given + weight <= 0);
            });
  return moves_of(candidates);
}

} // namespace ashlar::refinement
