#include "partition/cutting.h"
#include "partition/refinement/assignment.h"
#include "partition/refinement/multilevel.h"

#include <gtest/gtest.h>

namespace ashlar {
namespace {

std::vector<int> refined_cut(const char* method, const CellGraph& graph, int parts, double imbalance = 1.05) {
  return Recipe{method, imbalance, true}.cut(graph, parts);
}

std::vector<int> random_parts(std::size_t cells, int parts, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<int> part_of_cell(cells);
  for (int& part : part_of_cell)
    part = static_cast<int>(random() % parts);
  return part_of_cell;
}

/// With loads that are equal, mild, or spread over so many digits that some cells outweigh a part.
CellGraph random_graph(unsigned seed) {
  std::mt19937 random(seed);
  const int dim = 1 + static_cast<int>(seed % 3);
  CellGraph graph = seed % 5 == 4 ? synthetic::beads(1 + static_cast<int>(random() % 5), 7, seed % 2 == 0)
                                  : synthetic::graded(dim, 20 + static_cast<int>(random() % 600));
  const double spread = std::array{0., 0.02, 0.2}[random() % 3];
  for (CellGraph::Node& node : graph.nodes)
    node.load = std::exp(spread * static_cast<double>(random() % 100));
  return graph;
}

TEST(RefinementParallel, KeepsItsPromisesOnRandomGraphs) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    const CellGraph whole = random_graph(seed);
    const int parts = std::array{2, 3, 7, 24, 90, 700, 5}[seed % 7];
    const Recipe plain{std::array{"rlbbo", "morton", "metis", "neighbor"}[seed % 4],
                       seed % 2 == 0 ? 1.05 : 1};
    const Recipe refining{plain.method, plain.imbalance, true};
    SCOPED_TRACE(seed);

    const std::vector<int> alone = refining.cut(whole, parts);
    const PartitionQuality quality = assess(whole, alone, parts);
    EXPECT_LE(quality.interface_dofs, assess(whole, plain.cut(whole, parts), parts).interface_dofs);
    EXPECT_LE(quality.imbalance, refining.allowed_imbalance(whole, parts).value_or(0) * (1 + 1e-6));
    EXPECT_EQ(std::ranges::count(quality.parts, 0, &PartFigures::cells),
              std::max<std::int64_t>(0, parts - std::ssize(whole.nodes)));
    const synthetic::Share share = synthetic::shuffled_share(whole, seed);
    EXPECT_EQ(refining.cut(share.graph, parts), share.of(alone));
  }
}

TEST(RefinementParallel, BalancesAnyPartition) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    const CellGraph whole = random_graph(seed);
    const Weights weights = weigh(whole, {std::array{2, 5, 17, 60}[seed % 4], 1});
    const std::vector<int> given =
        random_parts(whole.nodes.size(), std::min<int>(weights.parts, 1 + seed % 7), seed);
    const std::vector<int> alone = refinement::balanced(whole, weights, given);
    std::vector<std::int64_t> loads(weights.parts);
    for (std::size_t cell = 0; cell < alone.size(); ++cell)
      loads[alone[cell]] += weights.of_cell[cell];
    EXPECT_GT(std::ranges::min(loads), 0) << seed;
    EXPECT_LE(std::ranges::max(loads), weights.most_per_part) << seed;

    const synthetic::Share share = synthetic::shuffled_share(whole, seed);
    EXPECT_EQ(refinement::balanced(share.graph, weigh(share.graph, weights.quota), share.of(given)),
              share.of(alone))
        << seed;
  }
}

TEST(RefinementParallel, CoarseningAndMovesKeepTheCount) {
  const synthetic::Share share = synthetic::shuffled_share(synthetic::graded(3, 900), 4);
  const CellGraph& graph = share.graph;
  const Weights weights = weigh(graph, {5, 1.05});
  const refinement::Level cells = refinement::Level::of_cells(graph, weights);
  const refinement::Coarsening coarse =
      coarsen(cells, cells.graph.halo.extended(cut_with("hilbert", graph, 5)), weights.share() / 8, 1);
  EXPECT_LT(2 * coarse.level.node_count(), cells.node_count());

  refinement::Assignment assignment(coarse.level, coarse.parts, 5);
  for (int round = 0; round < 3; ++round) {
    const std::vector<int> parts =
        picked(assignment.parts(), std::span(coarse.cluster_of).first(graph.nodes.size()));
    const PartitionQuality quality = assess(graph, parts, 5);
    EXPECT_EQ(assignment.cost(), refinement::cost_per_interface_dof * quality.interface_dofs);
    for (int part = 0; part < 5; ++part)
      EXPECT_DOUBLE_EQ(static_cast<double>(assignment.loads()[part]) /
                           static_cast<double>(assignment.loads()[0]),
                       quality.parts[part].load / quality.parts[0].load);
    std::vector<refinement::Move> moves;
    for (int node = round; node < coarse.level.graph.size(); node += 4)
      moves.push_back({node, (node + round) % 5});
    assignment.move(moves);
  }
}

TEST(RefinementParallel, FindsTheNecksThatGeometryCannotSee) {
  const CellGraph graph = synthetic::shuffled_share(synthetic::beads(4, 12), 4).graph;
  EXPECT_GT(quality_of("rlbbo", graph, 4).cut_faces, 80);
  const PartitionQuality quality = assess(graph, refined_cut("rlbbo", graph, 4), 4);
  EXPECT_EQ(quality.cut_faces, 3);
  EXPECT_EQ(quality.disconnected_parts, 0);
}

TEST(Refinement, ComesNearMetisAndJoinsStrayPieces) {
  for (const auto& [dim, cells, parts] : {std::array{2, 8000, 13}, {3, 8000, 64}, {2, 60000, 200}}) {
    const CellGraph graph = synthetic::graded(dim, cells);
    ASSERT_GT(quality_of("morton", graph, parts).disconnected_parts, 0);
    const auto yardstick = static_cast<double>(quality_of("metis", graph, parts).interface_dofs);
    for (const char* method : {"morton", "rlbbo"}) {
      const PartitionQuality quality = assess(graph, refined_cut(method, graph, parts), parts);
      EXPECT_LE(quality.interface_dofs, 1.1 * yardstick) << method << ", " << parts;
      EXPECT_EQ(quality.disconnected_parts, 0) << method << ", " << parts;
    }
  }
}

TEST(RefinementParallel, FollowsASmallChangeOfLoadsWithFewMoves) {
  CellGraph whole = synthetic::graded(2, 3000);
  const Recipe recipe{"rlbbo", 1.05, true};
  const std::vector<int> before = recipe.cut(whole, 12);
  for (CellGraph::Node& node : whole.nodes)
    node.load *= 1 + 0.3 * node.centroid[0];
  std::vector<int> after = recipe.cut(whole, 12, before);
  const synthetic::Share share = synthetic::shuffled_share(whole, 1);
  EXPECT_EQ(recipe.cut(share.graph, 12, share.of(before)), share.of(after));

  const PartitionQuality quality = assess(whole, after, 12);
  std::vector<int> by_metis = cut_with("metis", whole, 12);
  EXPECT_LE(quality.imbalance, 1.05);
  EXPECT_LE(quality.interface_dofs, 1.1 * assess(whole, by_metis, 12).interface_dofs);
  EXPECT_LT(3 * keep_in_place(whole, before, after, 12), keep_in_place(whole, before, by_metis, 12));
}

} // namespace
} // namespace ashlar
