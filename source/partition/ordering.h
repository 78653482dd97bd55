#pragma once

#include "partition/exchange.h"
#include "partition/graph.h"

namespace ashlar {

/// A cell's place in some order: a number of 128 bits, and the cell's own key to break ties.
struct SortKey {
  std::uint64_t high = 0;
  std::uint64_t low = 0;
  CurveKey cell;
  auto operator<=>(const SortKey&) const = default;
};

/// The indices of the keys, from that of the least on.
std::vector<int> sorted_indices(const std::vector<SortKey>& keys);

/// All ranks' cells, lined up by their keys. Each rank looks after a stretch of the line, as long as its own
/// share of the cells, and the stretches follow each other rank after rank. Everything here is collective.
class Ordering {
public:
  Ordering(const std::vector<SortKey>& keys, MPI_Comm communicator);

  /// From a value for each of this rank's cells to one for each place of its stretch.
  template <typename Value>
  std::vector<Value> to_line(const std::vector<Value>& of_cell) const {
    std::vector<Value> arrived = exchange_.send(picked(of_cell, departures_));
    if (std::ranges::is_sorted(arrivals_))
      return arrived;
    return picked(arrived, arrivals_);
  }

  template <typename Value>
  std::vector<Value> to_cells(const std::vector<Value>& of_place) const {
    return put_back(exchange_.reply(put_back(of_place, arrivals_)), departures_);
  }

  /// For each of this rank's cells, how many cells are before it in the line.
  std::vector<std::int64_t> places() const;

  /// Lines the cells up by group, each group in the order it has now, of which `places` must tell. Groups are
  /// numbered from 0 to below `groups`.
  void regroup(std::span<const int> group_of_cell, int groups, std::span<const std::int64_t> places);

private:
  void deal_out(std::vector<SortKey> sorted_keys);

  MPI_Comm communicator_;
  std::vector<int> departures_; ///< this rank's cells, in the order of the line
  Exchange exchange_;
  std::vector<int> arrivals_; ///< for each place of the stretch, which of the items that arrive is there
};

} // namespace ashlar
