#include "partition/cutting.h"

#include <gtest/gtest.h>

#include <set>

namespace ashlar {
namespace {

PartFigures counted_figures(const CellGraph& graph, const std::vector<int>& owners, int part) {
  PartFigures figures;
  std::set<int> neighbors;
  std::set<std::int64_t> reached;
  const std::function<void(std::int64_t)> flood = [&](std::int64_t cell) {
    if (owners[cell] == part && reached.insert(cell).second)
      for (const CellGraph::Edge& face : faces_of(graph, cell))
        flood(face.neighbor);
  };
  for (int cell = 0; cell < std::ssize(owners); ++cell) {
    if (owners[cell] != part)
      continue;
    ++figures.cells;
    figures.dofs += graph.nodes[cell].dofs;
    figures.load += graph.nodes[cell].load;
    figures.components += reached.contains(cell) ? 0 : 1;
    flood(cell);
    for (const CellGraph::Edge& face : faces_of(graph, cell))
      if (owners[face.neighbor] != part) {
        neighbors.insert(owners[face.neighbor]);
        figures.interface_dofs += face.interface_dofs;
      }
  }
  figures.neighbors = static_cast<int>(neighbors.size());
  return figures;
}

void expect_counted_quality(const CellGraph& whole, const std::vector<int>& owners, int parts,
                            unsigned seed) {
  const synthetic::Share share = synthetic::shuffled_share(whole, seed);
  const PartitionQuality quality = assess(share.graph, share.of(owners), parts);
  const auto fields = [](const PartFigures& f) {
    return std::tuple(f.cells, f.dofs, f.load, f.interface_dofs, f.neighbors, f.components);
  };

  PartitionQuality counted;
  double total = 0;
  for (int part = 0; part < parts; ++part) {
    const PartFigures figures = counted.parts.emplace_back(counted_figures(whole, owners, part));
    EXPECT_EQ(fields(quality.parts.at(part)), fields(figures));
    total += figures.load;
    counted.max_neighbors = std::max(counted.max_neighbors, figures.neighbors);
    counted.disconnected_parts += figures.components > 1 ? 1 : 0;
  }
  for (int cell = 0; cell < std::ssize(owners); ++cell)
    for (const CellGraph::Edge& face : faces_of(whole, cell))
      if (owners[cell] < owners[face.neighbor]) {
        ++counted.cut_faces;
        counted.interface_dofs += face.interface_dofs;
      }
  EXPECT_DOUBLE_EQ(quality.imbalance,
                   std::ranges::max(counted.parts, {}, &PartFigures::load).load * parts / total);
  EXPECT_EQ(quality.cut_faces, counted.cut_faces);
  EXPECT_EQ(quality.interface_dofs, counted.interface_dofs);
  EXPECT_EQ(quality.max_neighbors, counted.max_neighbors);
  EXPECT_EQ(quality.disconnected_parts, counted.disconnected_parts);
}

TEST(PartitionQualityParallel, MatchesABruteForceCount) {
  for (int dim = 1; dim <= 3; ++dim) {
    const CellGraph whole = synthetic::with_random_loads(synthetic::graded(dim, 400), dim, 50);
    expect_counted_quality(whole, cut_with("morton", whole, 7), 7, dim);
    std::vector<int> scattered(whole.nodes.size());
    std::ranges::generate(
        scattered, [random = std::mt19937(dim)]() mutable { return 2 * static_cast<int>(random() % 3); });
    expect_counted_quality(whole, scattered, 6, dim + 2);
  }
}

TEST(PartitionQualityParallel, TwoFacesBetweenTwoCellsAreOnePair) {
  CellGraph ring = synthetic::uniform(1, 1);
  synthetic::set_faces(ring, {{{1, 3}, {1, 3}}, {{0, 3}, {0, 3}}});
  const synthetic::Share share = synthetic::shuffled_share(ring, 3);
  const PartitionQuality quality = assess(share.graph, share.of({0, 1}), 2);
  EXPECT_EQ(quality.cut_faces, 1);
  EXPECT_EQ(quality.interface_dofs, 6);
}

TEST(KeepInPlaceParallel, UndoesARenaming) {
  const CellGraph whole = synthetic::graded(2, 500);
  const synthetic::Share share = synthetic::shuffled_share(whole, 1);
  const std::vector<int> before = share.of(cut_with("hilbert", whole, 11));
  std::vector<int> after = before;
  for (int& part : after)
    part = (3 * part + 5) % 11;
  EXPECT_EQ(keep_in_place(share.graph, before, after, 11), 0);
  EXPECT_EQ(after, before);
}

TEST(KeepInPlaceParallel, OnlyRenamesAndCountsWhatMoves) {
  const CellGraph whole = synthetic::graded(3, 900);
  const synthetic::Share share = synthetic::shuffled_share(whole, 4);
  for (const int old_parts : {1, 9, 150}) {
    const std::vector<int> before = cut_with("rlbbc", whole, old_parts);
    const std::vector<int> fresh = cut_with("hilbert", whole, 9);
    std::vector<int> renamed = fresh;
    const std::int64_t moved = keep_in_place(whole, before, renamed, 9);

    std::set<std::pair<int, int>> renamings;
    std::int64_t counted = 0;
    std::int64_t without_renaming = 0;
    for (std::size_t cell = 0; cell < fresh.size(); ++cell) {
      renamings.emplace(fresh[cell], renamed[cell]);
      counted += renamed[cell] == before[cell] ? 0 : whole.nodes[cell].dofs;
      without_renaming += fresh[cell] == before[cell] ? 0 : whole.nodes[cell].dofs;
    }
    EXPECT_EQ(renamings.size(), 9U);
    EXPECT_EQ(std::set(renamed.begin(), renamed.end()), std::set(fresh.begin(), fresh.end()));
    EXPECT_EQ(moved, counted);
    EXPECT_LE(moved, without_renaming);

    std::vector<int> here = share.of(fresh);
    EXPECT_EQ(keep_in_place(share.graph, share.of(before), here, 9), moved);
    EXPECT_EQ(here, share.of(renamed));
  }
}

TEST(KeepInPlace, KeepsTheNamesWhereGreedWouldLose) {
  const std::vector<int> before{1, 1, 1, 0, 0, 1, 1, 2};
  const std::vector<int> fresh{0, 0, 0, 0, 0, 1, 1, 2};
  std::vector<int> renamed = fresh;
  EXPECT_EQ(keep_in_place(synthetic::uniform(1, 3), before, renamed, 3), 6);
  EXPECT_EQ(renamed, fresh);
}

} // namespace
} // namespace ashlar
