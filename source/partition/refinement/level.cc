#include "partition/refinement/level.h"

#include "base/hash.h"
#include "partition/routing.h"

#include <limits>

namespace ashlar::refinement {
namespace {

constexpr int no_node = -1;

/// Finds the global number of each node's cluster.
class Clustering {
public:
  Clustering(const Level& level, const std::vector<int>& parts, std::int64_t most_weight, std::uint64_t seed)
      : level_(level), graph_(level.graph), parts_(parts), most_weight_(most_weight), seed_(seed),
        mates_(graph_.size(), no_node), pair_weights_(graph_.halo.size()) {
    pair_up();
    pair_up(); // those whose favourite preferred another
  }

  /// With the halo; and where each rank's numbers start.
  std::pair<std::vector<std::int64_t>, std::vector<std::int64_t>> numbers() const {
    std::vector<int> leaders(graph_.size());
    std::size_t count = 0;
    for (int node = 0; node < graph_.size(); ++node) {
      const int mate = mates_[node];
      if (mate != no_node)
        leaders[node] = level_.names[mate] < level_.names[node] ? mate : node;
      else if (const int host = favourite(node, true); host != no_node)
        leaders[node] = host;
      else
        leaders[node] = node;
      count += leaders[node] == node ? 1 : 0;
    }

    std::vector<std::int64_t> first = first_of_each_rank(count, graph_.communicator());
    std::vector<std::int64_t> numbers(graph_.halo.size());
    for (std::int64_t node = 0, next = first[rank_in(graph_.communicator())]; node < graph_.size(); ++node)
      if (leaders[node] == node)
        numbers[node] = next++;
    for (int step = 0; step < 2; ++step) { // to the mates, and then to those who joined
      graph_.halo.update(numbers);
      for (int node = 0; node < graph_.size(); ++node)
        numbers[node] = numbers[leaders[node]];
    }
    graph_.halo.update(numbers);
    return {std::move(numbers), std::move(first)};
  }

private:
  /// Among the neighbours that are in pairs, or those that are not. Both ends rank an edge alike.
  int favourite(int node, bool among_pairs) const {
    const std::int64_t weight = level_.weights[node];
    std::pair<double, std::uint64_t> best{};
    int choice = no_node;
    for (const auto [other, strength] : graph_.edges_of(node)) {
      if ((pair_weights_[other] > 0) != among_pairs || parts_[other] != parts_[node] ||
          (level_.has_homes && level_.homes[other].part != level_.homes[node].part))
        continue;
      const std::int64_t others = among_pairs ? pair_weights_[other] : level_.weights[other];
      const std::pair rating(static_cast<double>(strength) * strength /
                                 (static_cast<double>(weight) * static_cast<double>(others)),
                             (level_.names[node] + level_.names[other]) * seed_);
      if (weight + others <= most_weight_ && rating > best) {
        best = rating;
        choice = other;
      }
    }
    return choice;
  }

  void pair_up() {
    std::vector<int> choices(graph_.size(), no_node);
    std::vector<std::uint64_t> chosen_names(graph_.size());
    for (int node = 0; node < graph_.size(); ++node) {
      if (mates_[node] == no_node)
        choices[node] = favourite(node, false);
      chosen_names[node] = level_.names[choices[node] == no_node ? node : choices[node]];
    }
    graph_.halo.update(chosen_names);
    for (int node = 0; node < graph_.size(); ++node)
      if (const int other = choices[node]; other != no_node && chosen_names[other] == level_.names[node]) {
        mates_[node] = other;
        pair_weights_[node] = level_.weights[node] + level_.weights[other];
      }
    graph_.halo.update(pair_weights_);
  }

  const Level& level_;
  const LocalGraph& graph_;
  const std::vector<int>& parts_;
  std::int64_t most_weight_;
  std::uint64_t seed_; ///< odd, so that it permutes the ties
  std::vector<int> mates_;
  std::vector<std::int64_t> pair_weights_; ///< with the halo; 0 for a single node
};

/// What a node adds to its cluster.
struct Member {
  std::int64_t cluster;
  std::uint64_t name;
  std::int64_t weight;
  Home home;
  int part;
};

struct MemberEdge {
  std::int64_t cluster;
  std::int64_t neighbor;
  int weight;
};

Member member_of(const Level& fine, int node, std::int64_t cluster, int part) {
  return {cluster, fine.names[node], fine.weights[node], fine.has_homes ? fine.homes[node] : Home{}, part};
}

/// What other ranks' nodes add to this rank's clusters; the edges are in the clusters' order.
std::pair<std::vector<Member>, std::vector<MemberEdge>> foreign_members(const Level& fine,
                                                                        std::span<const int> parts,
                                                                        std::span<const std::int64_t> numbers,
                                                                        std::span<const std::int64_t> first) {
  MPI_Comm communicator = fine.graph.communicator();
  const int rank = rank_in(communicator);
  std::vector<Member> members;
  std::vector<MemberEdge> edges;
  std::vector<int> ranks_of_members;
  std::vector<int> ranks_of_edges;
  for (int node = 0; node < fine.graph.size(); ++node) {
    const std::int64_t cluster = numbers[node];
    if (cluster >= first[rank] && cluster < first[rank + 1])
      continue;
    members.push_back(member_of(fine, node, cluster, parts[node]));
    ranks_of_members.push_back(
        static_cast<int>(std::ranges::upper_bound(first, cluster) - first.begin() - 1));
    for (const LocalGraph::Edge& edge : fine.graph.edges_of(node))
      edges.push_back({cluster, numbers[edge.node], edge.weight});
    ranks_of_edges.resize(edges.size(), ranks_of_members.back());
  }
  members = Routing(ranks_of_members, communicator).send(members);
  edges = Routing(ranks_of_edges, communicator).send(edges);
  std::ranges::sort(edges, {}, &MemberEdge::cluster);
  return {std::move(members), std::move(edges)};
}

void sum_up_edges(const LocalGraph& fine, std::span<const int> cluster_of,
                  std::span<const MemberEdge> foreign, LocalGraph& coarse) {
  std::vector<int> first_member(coarse.size(), no_node);
  std::vector<int> next_member(fine.size());
  for (int node = 0; node < fine.size(); ++node)
    if (cluster_of[node] < coarse.size())
      next_member[node] = std::exchange(first_member[cluster_of[node]], node);

  std::vector<std::int64_t> sums(coarse.halo.size());
  std::vector<int> neighbors;
  const auto add = [&](int neighbor, int weight) {
    if (sums[neighbor] == 0)
      neighbors.push_back(neighbor);
    sums[neighbor] += weight;
  };
  coarse.first_edge.reserve(coarse.size() + 1);
  coarse.edges.reserve(fine.edges.size() + foreign.size());
  auto arrived = foreign.begin();
  for (int cluster = 0; cluster < coarse.size(); ++cluster) {
    for (int node = first_member[cluster]; node != no_node; node = next_member[node])
      for (const LocalGraph::Edge& edge : fine.edges_of(node))
        add(cluster_of[edge.node], edge.weight);
    for (; arrived != foreign.end() && coarse.halo.index_of(arrived->cluster) == cluster; ++arrived)
      add(coarse.halo.index_of(arrived->neighbor), arrived->weight);
    for (const int neighbor : neighbors)
      if (const std::int64_t sum = std::exchange(sums[neighbor], 0); neighbor != cluster)
        coarse.edges.push_back(
            {neighbor, static_cast<int>(std::min<std::int64_t>(sum, std::numeric_limits<int>::max()))});
    neighbors.clear();
    coarse.first_edge.push_back(coarse.edges.size());
  }
}

} // namespace

Level Level::of_cells(const CellGraph& graph, const Weights& weights) {
  Level level{local_graph(graph), {}, weights.of_cell};
  level.names = node_names(graph, level.graph.halo);
  level.graph.halo.update(level.weights);
  return level;
}

Coarsening coarsen(const Level& fine, const std::vector<int>& parts, std::int64_t most_weight,
                   std::uint64_t seed) {
  const auto [numbers, first] = Clustering(fine, parts, most_weight, scrambled(seed) | 1U).numbers();
  const auto [members, edges] = foreign_members(fine, parts, numbers, first);
  std::vector<std::int64_t> wanted = numbers;
  wanted.reserve(numbers.size() + edges.size());
  for (const MemberEdge& edge : edges)
    wanted.push_back(edge.neighbor);

  Coarsening result{{{{first, std::move(wanted), fine.graph.communicator()}}, {}, {}}, {}, {}};
  Level& coarse = result.level;
  coarse.has_homes = fine.has_homes;
  const NodeHalo& halo = coarse.graph.halo;
  result.cluster_of.reserve(numbers.size());
  for (const std::int64_t number : numbers)
    result.cluster_of.push_back(halo.index_of(number));
  sum_up_edges(fine.graph, result.cluster_of, edges, coarse.graph);

  coarse.names.resize(halo.size());
  coarse.weights.resize(halo.size());
  coarse.homes.resize(fine.has_homes ? halo.size() : 0);
  result.parts.resize(halo.size());
  const auto add = [&](const Member& member) {
    const int cluster = halo.index_of(member.cluster);
    coarse.names[cluster] += member.name;
    coarse.weights[cluster] += member.weight;
    if (fine.has_homes)
      coarse.homes[cluster] = {member.home.part, coarse.homes[cluster].cost + member.home.cost};
    result.parts[cluster] = member.part;
  };
  for (int node = 0; node < fine.graph.size(); ++node)
    add(member_of(fine, node, numbers[node], parts[node]));
  std::ranges::for_each(members, add);
  halo.update(coarse.names); // which overwrites what was added to ghosts
  halo.update(coarse.weights);
  if (fine.has_homes)
    halo.update(coarse.homes);
  halo.update(result.parts);
  return result;
}

} // namespace ashlar::refinement
