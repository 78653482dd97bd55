#include "partition/refinement/assignment.h"

#include "base/hash.h"

#include <bit>

namespace ashlar::refinement {

Assignment::Assignment(const Level& level, std::vector<int> parts, int part_count)
    : level_(&level), parts_(std::move(parts)), loads_(part_count), states_(level.graph.size()),
      borders_(part_count), stale_(level.graph.halo.size() / 64 + 1), ties_(part_count),
      touched_(part_count) {
  const LocalGraph& graph = level.graph;
  for (int node = 0; node < graph.size(); ++node) {
    loads_[parts_[node]] += level.weights[node];
    refresh(node);
    if (level.has_homes)
      twice_own_cost_ += 2 * level.homes[node].cost - homecoming(node, parts_[node]);
    for (const LocalGraph::Edge& edge : graph.edges_of(node)) {
      twice_own_cost_ += cost_per_interface_dof * edge.weight;
      if (edge.node >= graph.size())
        nodes_at_ghosts_.push_back({node, edge.node - graph.size()});
    }
  }
  reduce_each(loads_, MPI_SUM, graph.communicator());
  sum_up_cost();
}

/// Without a branch, since at a border it would be mispredicted at every other edge.
Assignment::Tally Assignment::tally(int node) const {
  const int own = parts_[node];
  std::size_t count = 0;
  ties_[own] = 1; // which keeps it off the list
  for (const LocalGraph::Edge& edge : level_->graph.edges_of(node)) {
    const int part = parts_[edge.node];
    touched_[count] = part;
    count += ties_[part] == 0 ? 1 : 0;
    ties_[part] += cost_per_interface_dof * edge.weight;
  }
  return {std::exchange(ties_[own], 0) - 1 + homecoming(node, own), std::span(touched_).first(count)};
}

std::uint64_t Assignment::luck(int node, int part) const {
  return scrambled(level_->names[node] + part);
}

void Assignment::refresh(int node) {
  const Tally around = tally(node);
  const Option best = best_of(node, around, [](int) { return true; });
  State& state = states_[node];
  twice_own_cost_ -= around.attachment - state.attachment;
  state = {best.gain, around.attachment, best.target, state.place_in_border};
  if (best.target == no_part) {
    leave_border(node);
  } else if (std::vector<int>& border = borders_[parts_[node]]; state.place_in_border < 0) {
    state.place_in_border = static_cast<int>(border.size());
    border.push_back(node);
  }
}

void Assignment::leave_border(int node) {
  const int place = states_[node].place_in_border;
  if (place < 0)
    return;
  std::vector<int>& border = borders_[parts_[node]];
  border[place] = border.back();
  states_[border.back()].place_in_border = place;
  border.pop_back();
  states_[node].place_in_border = -1;
}

void Assignment::sum_up_cost() {
  cost_ = reduced(twice_own_cost_, MPI_SUM, level_->graph.communicator()) / 2;
}

std::int64_t Assignment::move(std::vector<Move> moves) {
  const LocalGraph& graph = level_->graph;
  std::vector<std::int64_t> flows;
  const auto inflow = [&](int part) -> std::int64_t& { return flows[2 * part]; };
  const auto outflow = [&](int part) -> std::int64_t& { return flows[2 * part + 1]; };
  const auto is_drained = [&](int part) { return outflow(part) > 0 && outflow(part) == loads_[part]; };
  while (true) {
    flows.assign(2 * loads_.size(), 0);
    for (const auto [node, target] : moves) {
      inflow(target) += level_->weights[node];
      outflow(parts_[node]) += level_->weights[node];
    }
    flows.push_back(std::ssize(moves));
    reduce_each(flows, MPI_SUM, graph.communicator());
    if (std::ranges::none_of(std::views::iota(0, part_count()), is_drained))
      break;
    std::erase_if(moves, [&](const Move& move) { return is_drained(parts_[move.node]); });
  }
  if (flows.back() == 0)
    return 0;
  for (int part = 0; part < part_count(); ++part)
    loads_[part] += inflow(part) - outflow(part);

  const auto note = [&](int node) { stale_[node / 64] |= std::uint64_t{1} << node % 64; };
  for (const auto [node, target] : moves) {
    twice_own_cost_ += homecoming(node, parts_[node]) - homecoming(node, target);
    leave_border(node);
    parts_[node] = target;
    note(node);
    for (const LocalGraph::Edge& edge : graph.edges_of(node))
      note(edge.node);
  }
  const std::vector<int> ghosts = graph.halo.ghosts_of(parts_);
  for (const auto [node, ghost] : nodes_at_ghosts_)
    if (ghosts[ghost] != parts_[graph.size() + ghost])
      note(node);
  std::ranges::copy(ghosts, parts_.begin() + graph.size());
  for (int word = 0; word < std::ssize(stale_); ++word) // in order, which spares the caches
    for (std::uint64_t& bits = stale_[word]; bits != 0; bits &= bits - 1)
      if (const int node = 64 * word + std::countr_zero(bits); node < graph.size())
        refresh(node);
  sum_up_cost();
  return flows.back();
}

} // namespace ashlar::refinement
