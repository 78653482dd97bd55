#pragma once

#include "partition/exchange.h"
#include "partition/graph.h"

namespace ashlar {

/// Shows a rank the values of other ranks' nodes. A list with the halo has a value for each of this rank's
/// nodes, and then one for each of those ghosts.
class NodeHalo {
public:
  /// `first_of_rank` is where each rank's numbers start, and then their total. `wanted` may repeat numbers,
  /// and hold this rank's own. Collective.
  NodeHalo(std::span<const std::int64_t> first_of_rank, std::vector<std::int64_t> wanted,
           MPI_Comm communicator);

  MPI_Comm communicator() const { return communicator_; }
  int own_count() const { return own_count_; }
  std::int64_t global_count() const { return global_count_; }
  int size() const { return own_count_ + static_cast<int>(ghosts_.size()); }

  /// The place of a node in lists with the halo, by its global number.
  int index_of(std::int64_t number) const {
    if (number >= first_ && number < first_ + own_count_)
      return static_cast<int>(number - first_);
    return own_count_ + static_cast<int>(std::ranges::lower_bound(ghosts_, number) - ghosts_.begin());
  }

  /// The ghosts' entries, from their owners' lists. Collective, like what follows.
  template <typename Value>
  std::vector<Value> ghosts_of(const std::vector<Value>& values) const {
    return requests_.reply(picked(values, requested_));
  }

  template <typename Value>
  void update(std::vector<Value>& values) const {
    const std::vector<Value> ghosts = ghosts_of(values);
    values.resize(size());
    std::ranges::copy(ghosts, values.begin() + own_count_);
  }

  template <typename Value>
  std::vector<Value> extended(std::vector<Value> values) const {
    update(values);
    return values;
  }

private:
  MPI_Comm communicator_;
  std::int64_t first_;
  int own_count_;
  std::int64_t global_count_;
  std::vector<std::int64_t> ghosts_; ///< their global numbers, rising
  Exchange requests_;
  std::vector<int> requested_;
};

/// This rank's nodes of a graph, whose edges lead to places in lists with the halo.
struct LocalGraph {
  struct Edge {
    int node = 0;
    int weight = 0; ///< the interface DoFs
  };

  NodeHalo halo;
  std::vector<std::size_t> first_edge{0};
  std::vector<Edge> edges{};

  int size() const { return halo.own_count(); }
  MPI_Comm communicator() const { return halo.communicator(); }
  std::span<const Edge> edges_of(int node) const {
    return {edges.data() + first_edge[node], edges.data() + first_edge[node + 1]};
  }
};

/// Collective.
LocalGraph local_graph(const CellGraph& graph);

/// A number for each node and ghost that stands for its key, so it is the same however the ranks share the
/// cells. It breaks ties as if at random. Collective.
std::vector<std::uint64_t> node_names(const CellGraph& graph, const NodeHalo& halo);

} // namespace ashlar
