#include "partition/ordering.h"

#include "base/collective.h"

#include <limits>
#include <numeric>
#include <random>

namespace ashlar {
namespace {

/// A rank's offer of a key at which to try a split. The least delay wins.
struct Pivot {
  double delay = std::numeric_limits<double>::infinity();
  SortKey key;

  bool exists() const { return delay < std::numeric_limits<double>::infinity(); }
  auto operator<=>(const Pivot&) const = default;
};

/// For each target, how many of this rank's keys are among that many least keys of all ranks.
///
/// All searches advance together. Each tries the median of one rank's remaining keys; a race of exponential
/// delays draws that rank in proportion to how many it has left, so the rounds are logarithmic in the cells
/// however they are shared. Chance affects only the number of rounds.
std::vector<int> split_at(std::span<const std::int64_t> targets, const std::vector<SortKey>& sorted,
                          MPI_Comm communicator) {
  const std::size_t searches = targets.size();
  std::vector<int> low(searches, 0);
  std::vector<int> high(searches, static_cast<int>(sorted.size()));
  std::mt19937_64 random(rank_in(communicator));
  while (true) {
    std::vector<Pivot> pivots(searches);
    for (std::size_t s = 0; s < searches; ++s)
      if (low[s] < high[s])
        pivots[s] = {std::exponential_distribution<>(high[s] - low[s])(random),
                     sorted[std::midpoint(low[s], high[s])]};
    keep_least(pivots, communicator);
    if (std::ranges::none_of(pivots, &Pivot::exists))
      return low;

    std::vector<std::int64_t> below_here(searches);
    for (std::size_t s = 0; s < searches; ++s)
      below_here[s] = std::ranges::lower_bound(sorted, pivots[s].key) - sorted.begin();
    std::vector<std::int64_t> below = below_here;
    reduce_each(below, MPI_SUM, communicator);

    for (std::size_t s = 0; s < searches; ++s) {
      if (!pivots[s].exists())
        continue;
      if (below[s] < targets[s])
        low[s] = static_cast<int>(std::ranges::upper_bound(sorted, pivots[s].key) - sorted.begin());
      else
        high[s] = static_cast<int>(below_here[s]);
    }
  }
}

} // namespace

std::vector<int> sorted_indices(const std::vector<SortKey>& keys) {
  std::vector<int> indices(keys.size());
  std::iota(indices.begin(), indices.end(), 0);
  if (std::ranges::is_sorted(keys))
    return indices;

  // The leading word decides nearly every comparison, so it is kept at hand.
  struct Entry {
    std::uint64_t high;
    int index;
  };
  std::vector<Entry> entries;
  entries.reserve(keys.size());
  for (const int index : indices)
    entries.push_back({keys[index].high, index});
  std::ranges::stable_sort(entries, [&](const Entry& a, const Entry& b) {
    return a.high != b.high ? a.high < b.high : keys[a.index] < keys[b.index];
  });
  std::ranges::transform(entries, indices.begin(), &Entry::index);
  return indices;
}

Ordering::Ordering(const std::vector<SortKey>& keys, MPI_Comm communicator)
    : communicator_(communicator), departures_(sorted_indices(keys)) {
  deal_out(picked(keys, departures_));
}

std::vector<std::int64_t> Ordering::places() const {
  std::vector<std::int64_t> line(arrivals_.size());
  std::iota(line.begin(), line.end(), sum_before(std::ssize(line), communicator_));
  return to_cells(line);
}

void Ordering::regroup(std::span<const int> group_of_cell, int groups, std::span<const std::int64_t> places) {
  std::vector<int> next(groups + 1);
  for (const int cell : departures_)
    ++next[group_of_cell[cell] + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());

  std::vector<int> regrouped(departures_.size());
  std::vector<SortKey> keys(departures_.size());
  for (const int cell : departures_) {
    const int slot = next[group_of_cell[cell]]++;
    regrouped[slot] = cell;
    keys[slot] = {
        static_cast<std::uint64_t>(group_of_cell[cell]), static_cast<std::uint64_t>(places[cell]), {}};
  }
  departures_ = std::move(regrouped);
  deal_out(std::move(keys));
}

void Ordering::deal_out(std::vector<SortKey> sorted_keys) {
  const std::vector<std::int64_t> first = first_of_each_rank(sorted_keys.size(), communicator_);
  std::vector<int> counts =
      split_at(std::span(first).subspan(1, first.size() - 2), sorted_keys, communicator_);
  counts.push_back(static_cast<int>(sorted_keys.size()));
  std::adjacent_difference(counts.begin(), counts.end(), counts.begin());
  exchange_ = Exchange(counts, communicator_);
  arrivals_ = sorted_indices(exchange_.send(std::move(sorted_keys)));
}

} // namespace ashlar
