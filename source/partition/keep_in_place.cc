#include "partition/exchange.h"
#include "partition/part_pairs.h"
#include "partition/quality.h"

namespace ashlar {
namespace {

/// The DoFs that a new part has from an old one. The largest come first.
struct Overlap {
  std::int64_t negated_dofs = 0;
  int part = 0;
  int old_part = 0;
  auto operator<=>(const Overlap&) const = default;
};

/// A few for each new part, which keeps the list in proportion to the parts. In order, and the same on all
/// ranks.
std::vector<Overlap> largest_overlaps(const CellGraph& graph, std::span<const int> before,
                                      std::span<const int> part_of_cell, int parts) {
  std::vector<PartPair> pairs;
  for (std::size_t cell = 0; cell < graph.nodes.size(); ++cell)
    if (0 <= before[cell] && before[cell] < parts)
      pairs.push_back({part_of_cell[cell], before[cell], graph.nodes[cell].dofs});

  constexpr std::size_t per_part = 8;
  std::vector<Overlap> overlaps(per_part * parts);
  for (const PartPair& pair : sum_by_pair(std::move(pairs), parts, graph.communicator)) {
    Overlap& smallest =
        *std::ranges::max_element(std::span(overlaps).subspan(per_part * pair.part, per_part));
    smallest = std::min(smallest, {-pair.amount, pair.part, pair.other});
  }
  keep_least(overlaps, graph.communicator);
  std::erase(overlaps, Overlap{});
  std::ranges::sort(overlaps);
  return overlaps;
}

std::vector<int> greedy_names(std::span<const Overlap> overlaps, int parts) {
  std::vector<int> names(parts, -1);
  std::vector<bool> taken(parts);
  for (const Overlap& overlap : overlaps)
    if (names[overlap.part] < 0 && !taken[overlap.old_part]) {
      names[overlap.part] = overlap.old_part;
      taken[overlap.old_part] = true;
    }
  int unused = 0;
  for (int& name : names)
    if (name < 0) {
      while (taken[unused])
        ++unused;
      name = unused++;
    }
  return names;
}

} // namespace

std::int64_t keep_in_place(const CellGraph& graph, std::span<const int> before, std::span<int> part_of_cell,
                           int parts) {
  const std::vector<int> names = greedy_names(largest_overlaps(graph, before, part_of_cell, parts), parts);
  std::int64_t moved_as_is = 0;
  std::int64_t moved_renamed = 0;
  for (std::size_t cell = 0; cell < graph.nodes.size(); ++cell) {
    moved_as_is += part_of_cell[cell] == before[cell] ? 0 : graph.nodes[cell].dofs;
    moved_renamed += names[part_of_cell[cell]] == before[cell] ? 0 : graph.nodes[cell].dofs;
  }
  moved_as_is = reduced(moved_as_is, MPI_SUM, graph.communicator);
  moved_renamed = reduced(moved_renamed, MPI_SUM, graph.communicator);
  if (moved_as_is <= moved_renamed) // greed can lose
    return moved_as_is;
  for (int& part : part_of_cell)
    part = names[part];
  return moved_renamed;
}

} // namespace ashlar
