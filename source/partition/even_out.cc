#include "partition/even_out.h"

#include <algorithm>
#include <map>
#include <queue>
#include <utility>

namespace ashlar {
namespace {

class Leveller {
public:
  Leveller(const CellGraph& graph, const Weights& weights, std::span<int> part_of_cell)
      : graph_(graph), weights_(weights.of_cell), part_of_cell_(part_of_cell), cells_(weights.parts),
        loads_(weights.parts) {
    for (int cell = 0; cell < std::ssize(part_of_cell); ++cell)
      add(cell, part_of_cell[cell]);
  }

  void fill_empty_parts() {
    std::priority_queue<std::pair<std::int64_t, int>> donors;
    const auto offer = [&](int part) {
      if (cells_[part].size() > 1)
        donors.emplace(loads_[part], part);
    };
    for (int part = 0; part < std::ssize(cells_); ++part)
      offer(part);
    for (int part = 0; part < std::ssize(cells_); ++part)
      if (cells_[part].empty()) {
        const int donor = donors.top().second;
        donors.pop();
        move(heaviest_cell(donor), part);
        offer(donor);
      }
  }

  /// Above `intolerable`, a cell goes to the lightest part even if no chain of neighbours leads there.
  void lower_to(double tolerated, std::int64_t intolerable) {
    while (true) {
      const auto part = static_cast<int>(std::ranges::max_element(loads_) - loads_.begin());
      if (static_cast<double>(loads_[part]) <= tolerated)
        return;
      if (pass_on_from(part))
        continue;
      if (loads_[part] <= intolerable)
        return;
      move(heaviest_cell(part), static_cast<int>(std::ranges::min_element(loads_) - loads_.begin()));
    }
  }

private:
  /// A cell that could go to a neighbouring part; the greatest is the best.
  struct Gift {
    bool fits = false;
    int interface_saved = 0;
    int cell = -1;
    // NOLINTNEXTLINE(readability-implicit-bool-conversion)
    auto operator<=>(const Gift&) const = default;
  };

  void add(int cell, int part) {
    part_of_cell_[cell] = part;
    cells_[part].push_back(cell);
    loads_[part] += weights_[cell];
  }

  void move(int cell, int part) {
    std::erase(cells_[part_of_cell_[cell]], cell);
    loads_[part_of_cell_[cell]] -= weights_[cell];
    add(cell, part);
  }

  int heaviest_cell(int part) const {
    return std::ranges::max(cells_[part], {}, [&](int cell) { return weights_[cell]; });
  }

  int interface_with(int cell, int part) const {
    int dofs = 0;
    for (std::size_t edge = graph_.first_edge[cell]; edge < graph_.first_edge[cell + 1]; ++edge)
      if (part_of_cell_[graph_.edges[edge].neighbor] == part)
        dofs += graph_.edges[edge].interface_dofs;
    return dofs;
  }

  /// The best cell for each neighbouring part, of those that take this part from `load` to below `peak`.
  std::map<int, Gift> gifts_of(int part, std::int64_t load, std::int64_t peak) const {
    std::map<int, Gift> gifts;
    for (const int cell : cells_[part]) {
      if (load - weights_[cell] >= peak)
        continue;
      for (std::size_t edge = graph_.first_edge[cell]; edge < graph_.first_edge[cell + 1]; ++edge)
        if (const int other = part_of_cell_[graph_.edges[edge].neighbor]; other != part) {
          const Gift gift{loads_[other] + weights_[cell] < peak,
                          interface_with(cell, other) - interface_with(cell, part), cell};
          Gift& best = gifts.try_emplace(other, gift).first->second;
          best = std::max(best, gift);
        }
    }
    return gifts;
  }

  /// Looks, breadth first, for a chain of parts that each give the next a cell and all end lighter than the
  /// source is now. Makes those moves if there is one.
  bool pass_on_from(int source) {
    const std::int64_t peak = loads_[source];
    std::map<int, int> cell_for_part;
    for (std::queue<int> reached({source}); !reached.empty(); reached.pop()) {
      const int part = reached.front();
      const std::int64_t load = loads_[part] + (part == source ? 0 : weights_[cell_for_part[part]]);
      std::optional<int> end;
      for (const auto& [other, gift] : gifts_of(part, load, peak))
        if (other != source && cell_for_part.emplace(other, gift.cell).second) {
          reached.push(other);
          if (gift.fits && (!end || loads_[other] < loads_[*end]))
            end = other;
        }
      if (!end)
        continue;
      for (int taker = *end; taker != source;) {
        const int cell = cell_for_part[taker];
        move(cell, std::exchange(taker, int{part_of_cell_[cell]}));
      }
      return true;
    }
    return false;
  }

  const CellGraph& graph_;
  std::span<const std::int64_t> weights_;
  std::span<int> part_of_cell_;
  std::vector<std::vector<int>> cells_;
  std::vector<std::int64_t> loads_;
};

} // namespace

void even_out(const CellGraph& whole, const Weights& weights, double tolerated, std::span<int> part_of_cell) {
  if (whole.nodes.empty())
    return;
  Leveller leveller(whole, weights, part_of_cell);
  leveller.fill_empty_parts();
  leveller.lower_to(tolerated * static_cast<double>(weights.total) / weights.parts,
                    weights.total / weights.parts + std::ranges::max(weights.of_cell));
}

} // namespace ashlar
