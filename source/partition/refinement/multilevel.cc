#include "partition/refinement/multilevel.h"

#include "partition/refinement/jet.h"
#include "partition/refinement/strays.h"

#include <cmath>
#include <limits>

namespace ashlar::refinement {
namespace {

/// Coarsening ends at this many clusters a part. With fewer, no move keeps the balance.
constexpr int fewest_clusters = 8;
/// On a level this small a V-cycle takes milliseconds, and further ones escape from what the first is stuck
/// in.
constexpr std::int64_t small_level = 25000;
/// So is a level with this many times fewer nodes than cells, beside the time that the cells take.
constexpr int cells_per_small_node = 40;
constexpr int most_cycles = 10;
/// Moving all DoFs costs this share of the inherited cut: moving a tenth of them must save a twentieth.
constexpr double cost_of_moving_all = 0.5;
/// If more of the load than this must leave its inherited part, a fresh start moves no more and cuts less.
constexpr double most_inherited_excess = 0.25;

std::vector<std::int64_t> loads_of(std::span<const int> part_of_cell, const Weights& weights,
                                   MPI_Comm communicator) {
  std::vector<std::int64_t> loads(weights.parts);
  for (std::size_t cell = 0; cell < weights.of_cell.size(); ++cell)
    loads[part_of_cell[cell]] += weights.of_cell[cell];
  reduce_each(loads, MPI_SUM, communicator);
  return loads;
}

std::int64_t cut_of(const LocalGraph& graph, std::span<const int> parts) {
  std::int64_t cut = 0;
  for (int node = 0; node < graph.size(); ++node)
    for (const auto [other, weight] : graph.edges_of(node))
      cut += parts[other] == parts[node] ? 0 : weight;
  return reduced(cut, MPI_SUM, graph.communicator()) / 2;
}

/// All lists of parts here have the halo.
class Cycles {
public:
  Cycles(const Level& cells, const Weights& weights) : cells_(cells), weights_(weights) {}

  std::vector<int> improve(std::vector<int> parts) {
    Assignment result(cells_, improve_on(cells_, std::move(parts)), weights_.parts);
    // The last moves can split a piece off, and so, more rarely, can the balancing after its dissolution.
    for (int attempt = 0; attempt < 3 && dissolve_strays(result); ++attempt)
      Balancer(result, limit_on(cells_)).balance();
    return result.parts();
  }

  /// Without giving strays away, so that the cut cannot grow.
  std::vector<int> smooth(std::vector<int> parts) const {
    return refine_by_jet({cells_, std::move(parts), weights_.parts}, limit_on(cells_), effort_on(cells_));
  }

private:
  using Improve = std::vector<int> (Cycles::*)(const Level&, std::vector<int>);

  bool is_small(const Level& level) const {
    return level.node_count() <= std::max(small_level, weights_.cells / cells_per_small_node);
  }

  std::vector<int> improve_on(const Level& level, std::vector<int> parts) {
    if (!is_small(level))
      return v_cycle(level, std::move(parts), &Cycles::improve_on);
    const auto patience = std::clamp<std::int64_t>(2 * small_level / level.node_count(), 1, 3);
    std::int64_t least = std::numeric_limits<std::int64_t>::max();
    for (int cycle = 0, idle = 0; cycle < most_cycles && idle < patience; ++cycle) {
      const Assignment trial(level, one_cycle(level, parts), weights_.parts);
      idle = trial.cost() < least - least / 100 ? 0 : idle + 1;
      if (trial.cost() < least) {
        least = trial.cost();
        parts = trial.parts();
      }
    }
    return parts;
  }

  std::vector<int> one_cycle(const Level& level, std::vector<int> parts) {
    return v_cycle(level, std::move(parts), &Cycles::one_cycle);
  }

  std::vector<int> v_cycle(const Level& level, std::vector<int> parts, Improve improve_coarser) {
    bool is_coarsest = level.node_count() <= std::int64_t{fewest_clusters} * weights_.parts;
    if (!is_coarsest) {
      Coarsening coarser = coarsen(level, parts, weights_.share() / fewest_clusters, ++seed_);
      is_coarsest = 5 * coarser.level.node_count() > 4 * level.node_count();
      if (!is_coarsest)
        parts = picked((this->*improve_coarser)(coarser.level, std::move(coarser.parts)), coarser.cluster_of);
    }
    Assignment assignment(level, std::move(parts), weights_.parts);
    if (is_coarsest)
      dissolve_strays(assignment);
    return refine_by_jet(std::move(assignment), limit_on(level), effort_on(level));
  }

  /// Clusters get the room that the heaviest of them needs, and finer levels take that back.
  Limit limit_on(const Level& level) const {
    if (&level == &cells_)
      return {weights_.most_per_part, weights_.heaviest_ordinary};
    std::int64_t heaviest = 0;
    for (const std::int64_t weight : level.weights)
      heaviest = std::max(heaviest, weight < weights_.share() ? weight : 0);
    heaviest = reduced(heaviest, MPI_MAX, level.graph.communicator());
    return {std::max(weights_.most_per_part, weights_.share() + heaviest + 1), heaviest};
  }

  /// Rounds are cheap on small levels, where the parts take their shapes; large ones only smooth those. The
  /// figures are the best of a search on graded squares and cubes and on split tetrahedra.
  Effort effort_on(const Level& level) const {
    const double patience = std::sqrt(6e5 / static_cast<double>(level.node_count()));
    const double on_small = &level == &cells_ ? 0.5 : 0.65;
    return {.daring = is_small(level) ? on_small : 0.25,
            .patience = static_cast<int>(std::clamp(patience, 2., 24.))};
  }

  const Level& cells_;
  const Weights& weights_;
  std::uint64_t seed_ = 0;
};

void settle(Level& cells, const CellGraph& graph, std::span<const int> homes) {
  std::int64_t dofs = 0;
  for (const CellGraph::Node& node : graph.nodes)
    dofs += node.dofs;
  const double cost_per_dof = cost_of_moving_all * cost_per_interface_dof *
                              static_cast<double>(cut_of(cells.graph, homes)) /
                              std::max(1., static_cast<double>(reduced(dofs, MPI_SUM, graph.communicator)));
  cells.has_homes = true;
  for (int cell = 0; cell < cells.graph.size(); ++cell)
    cells.homes.push_back({homes[cell], std::llround(cost_per_dof * graph.nodes[cell].dofs)});
  cells.graph.halo.update(cells.homes);
}

bool can_go_on_from(std::span<const int> inherited, const Weights& weights, MPI_Comm communicator) {
  const std::int64_t unknown =
      std::ranges::count_if(inherited, [&](int part) { return part >= weights.parts; });
  if (reduced(unknown, MPI_SUM, communicator) > 0)
    return false;
  const std::vector<std::int64_t> loads = loads_of(inherited, weights, communicator);
  std::int64_t excess = 0;
  for (const std::int64_t load : loads)
    excess += std::max<std::int64_t>(0, load - weights.most_per_part);
  return std::ranges::min(loads) > 0 &&
         static_cast<double>(excess) <= most_inherited_excess * static_cast<double>(weights.total);
}

} // namespace

std::vector<int> balanced(const CellGraph& graph, const Weights& weights, std::vector<int> part_of_cell) {
  const auto [least, most] = std::ranges::minmax(loads_of(part_of_cell, weights, graph.communicator));
  if (weights.cells == 0 || (least > 0 && most <= weights.most_per_part))
    return part_of_cell;
  const Level cells = Level::of_cells(graph, weights);
  Assignment assignment(cells, cells.graph.halo.extended(std::move(part_of_cell)), weights.parts);
  Balancer(assignment, {weights.most_per_part, weights.heaviest_ordinary}).balance();
  return {assignment.parts().begin(), assignment.parts().begin() + cells.graph.size()};
}

std::vector<int> refined(const CellGraph& graph, const Weights& weights, std::vector<int> part_of_cell,
                         const std::optional<std::vector<int>>& inherited) {
  if (weights.parts == 1 || weights.parts == weights.cells)
    return part_of_cell;
  Level cells = Level::of_cells(graph, weights);
  cells.graph.halo.update(part_of_cell);
  const std::int64_t given_cut = cut_of(cells.graph, part_of_cell);
  const auto is_no_worse = [&](std::span<const int> parts) {
    return cut_of(cells.graph, parts) <= given_cut;
  };
  const auto without_halo = [&](std::vector<int> parts) {
    parts.resize(cells.graph.size());
    return parts;
  };

  if (inherited && can_go_on_from(*inherited, weights, graph.communicator)) {
    std::vector<int> parts = cells.graph.halo.extended(*inherited);
    settle(cells, graph, parts);
    parts = Cycles(cells, weights).improve(std::move(parts));
    if (is_no_worse(parts))
      return without_halo(std::move(parts));
    cells.has_homes = false;
  }
  Cycles cycles(cells, weights);
  std::vector<int> parts = cycles.improve(part_of_cell);
  return without_halo(is_no_worse(parts) ? std::move(parts) : cycles.smooth(std::move(part_of_cell)));
}

} // namespace ashlar::refinement
