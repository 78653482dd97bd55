#include "partition/refinement/strays.h"

#include "partition/pieces.h"
#include "partition/routing.h"

#include <map>

namespace ashlar::refinement {
namespace {

/// 1 for each node and ghost outside its part's heaviest piece.
std::vector<char> find_strays(const Assignment& assignment) {
  struct Piece {
    int part;
    std::uint64_t name;
    std::int64_t weight;
  };
  const Level& level = assignment.level();
  MPI_Comm communicator = level.graph.communicator();
  const std::vector<std::uint64_t> pieces = pieces_of(level.graph, assignment.parts(), level.names);
  std::map<std::uint64_t, Piece> sums;
  const auto add = [&](const Piece& piece) {
    sums.try_emplace(piece.name, Piece{piece.part, piece.name, 0}).first->second.weight += piece.weight;
  };
  for (int first = 0, node = 0; first < level.graph.size(); first = node) {
    std::int64_t weight = 0;
    for (; node < level.graph.size() && pieces[node] == pieces[first]; ++node)
      weight += level.weights[node];
    add({assignment.parts()[first], pieces[first], weight});
  }

  std::vector<Piece> shares;
  std::vector<int> ranks;
  for (const auto& [name, piece] : std::exchange(sums, {})) {
    shares.push_back(piece);
    ranks.push_back(piece.part % size_of(communicator));
  }
  std::ranges::for_each(Routing(ranks, communicator).send(shares), add);

  struct Heaviest {
    std::int64_t negated_weight = 0;
    std::uint64_t name = 0;
    auto operator<=>(const Heaviest&) const = default;
  };
  std::vector<Heaviest> heaviest(assignment.part_count());
  for (const auto& [name, piece] : sums)
    heaviest[piece.part] = std::min(heaviest[piece.part], {-piece.weight, name});
  keep_least(heaviest, communicator);

  std::vector<char> is_stray(level.graph.size());
  for (int node = 0; node < level.graph.size(); ++node)
    is_stray[node] = static_cast<char>(pieces[node] != heaviest[assignment.parts()[node]].name);
  return level.graph.halo.extended(std::move(is_stray));
}

} // namespace

bool dissolve_strays(Assignment& assignment) {
  const LocalGraph& graph = assignment.level().graph;
  std::vector<char> is_stray = find_strays(assignment);
  std::vector<int> strays;
  for (int node = 0; node < graph.size(); ++node)
    if (is_stray[node] != 0)
      strays.push_back(node);

  // Layer by layer, each joins the heaviest piece that it has most in common with. That may by then be of its
  // own part.
  for (bool has_moved = false;; has_moved = true) {
    std::vector<Move> moves;
    for (const int node : strays) {
      const auto reaches = [&](int part) {
        return std::ranges::any_of(graph.edges_of(node), [&](const LocalGraph::Edge& edge) {
          return is_stray[edge.node] == 0 && assignment.parts()[edge.node] == part;
        });
      };
      const int own = assignment.parts()[node];
      if (const int target = reaches(own) ? own : assignment.best_option(node, reaches).target;
          target != no_part)
        moves.push_back({node, target});
    }
    for (const Move& move : moves)
      is_stray[move.node] = 0;
    std::erase_if(strays, [&](int node) { return is_stray[node] == 0; });
    graph.halo.update(is_stray);
    if (assignment.move(std::move(moves)) == 0)
      return has_moved;
  }
}

} // namespace ashlar::refinement
