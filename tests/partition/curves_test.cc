#include "partition/cutting.h"
#include "partition/keys.h"
#include "partition/runs.h"

#include <gtest/gtest.h>

namespace ashlar {
namespace {

int jumps_along_hilbert_curve(const CellGraph& graph) {
  const std::vector<int> order = sorted_indices(hilbert_keys(graph));
  int jumps = 0;
  for (std::size_t i = 1; i < order.size(); ++i)
    if (std::ranges::count(faces_of(graph, order[i - 1]), order[i], &CellGraph::Edge::neighbor) == 0)
      ++jumps;
  return jumps;
}

TEST(HilbertCurve, ConsecutiveCellsOfAUniformGridShareAFace) {
  for (int dim = 1; dim <= 3; ++dim)
    for (int levels = 1; levels <= 4; ++levels) {
      CellGraph graph = synthetic::uniform(dim, levels);
      EXPECT_EQ(jumps_along_hilbert_curve(graph), 0) << dim << "D, level " << levels;
      graph.bounds.reset();
      EXPECT_EQ(jumps_along_hilbert_curve(graph), 0) << dim << "D, level " << levels << ", without bounds";
    }
}

TEST(HilbertCurve, OrdersTheDeepestCellsInAnyUnit) {
  const auto towards_point = [](const synthetic::Point& centre, double width) {
    return width > 0x1p-29 && std::abs(centre[0] - 0.3) < width && std::abs(centre[1] - 0.7) < width &&
           centre[2] < width;
  };
  for (int dim = 2; dim <= 3; ++dim)
    for (const double unit : {1., 3e-200, 7e200}) {
      CellGraph graph = synthetic::Tree(dim, towards_point).graph([](const auto&) { return 1; });
      ASSERT_GT(graph.nodes.size(), 29U << dim);
      graph.bounds = {{-5 * unit, -5 * unit, -5 * unit}, {-4 * unit, -4 * unit, -4 * unit}};
      for (CellGraph::Node& node : graph.nodes)
        for (double& x : node.centroid)
          x = (x - 5) * unit;
      EXPECT_EQ(jumps_along_hilbert_curve(graph), 0) << dim << "D, unit " << unit;
    }
}

std::int64_t least_heaviest_run(std::span<const std::int64_t> weights, int runs) {
  std::int64_t least = std::reduce(weights.begin(), weights.end());
  std::int64_t first_run = 0;
  for (std::size_t cut = 1; runs > 1 && cut < weights.size(); ++cut) {
    first_run += weights[cut - 1];
    least = std::min(least, std::max(first_run, least_heaviest_run(weights.subspan(cut), runs - 1)));
  }
  return least;
}

TEST(BalancedRunsParallel, NoCutsGiveALighterHeaviestRun) {
  const int rank = rank_in(MPI_COMM_WORLD);
  const int ranks = size_of(MPI_COMM_WORLD);
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<std::int64_t> weights(1 + random() % 12);
    for (std::int64_t& weight : weights)
      weight = 1 + static_cast<std::int64_t>(random() % (trial % 2 == 0 ? 5 : 100'000));
    const auto runs = static_cast<int>(1 + random() % weights.size());

    const std::vector<int> run_of_item = balanced_runs(weights, runs, MPI_COMM_SELF);
    std::vector<std::int64_t> sums(runs);
    for (std::size_t item = 0; item < weights.size(); ++item)
      sums.at(run_of_item[item]) += weights[item];
    EXPECT_TRUE(std::ranges::is_sorted(run_of_item));
    EXPECT_GT(std::ranges::min(sums), 0);
    EXPECT_EQ(std::ranges::max(sums), least_heaviest_run(weights, runs));

    const std::size_t begin = weights.size() * rank / ranks;
    const std::size_t count = weights.size() * (rank + 1) / ranks - begin;
    EXPECT_TRUE(
        std::ranges::equal(balanced_runs(std::span(weights).subspan(begin, count), runs, MPI_COMM_WORLD),
                           std::span(run_of_item).subspan(begin, count)));
  }
}

TEST(NeighborWalk, TakesTheLightestNeighbourAndRetracesFromDeadEnds) {
  CellGraph graph = synthetic::uniform(2, 2);
  const std::vector<int> walk{0, 2, 3, 1, 4, 6, 12, 13, 7, 5, 15, 14, 11, 9, 8, 10};
  for (int step = 0; step < 16; ++step)
    graph.nodes[walk[step]].load = 100 + step;
  std::vector<int> steps(16);
  std::iota(steps.begin(), steps.end(), 0);
  EXPECT_EQ(picked(cut_with("neighbor", graph, 16), walk), steps);
}

} // namespace
} // namespace ashlar
