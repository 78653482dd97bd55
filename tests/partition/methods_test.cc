#include "partition/cutting.h"

#include <ashlar/base/errors.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace ashlar {
namespace {

const std::vector<std::string> reproducible_methods{"morton", "hilbert", "neighbor",
                                                    "rlbbc",  "rlbbo",   "metis"};

std::int64_t filled_parts(const PartitionQuality& quality) {
  return std::ranges::count_if(quality.parts, [](const PartFigures& part) { return part.cells > 0; });
}

TEST(PartitionersParallel, EachCellHasOneOwner) {
  for (const Choice& method : Registry<Partitioner>::choices())
    for (int dim = 1; dim <= 3; ++dim)
      for (const CellGraph& whole : {synthetic::graded(dim, 200), synthetic::uniform(dim, 0),
                                     CellGraph{dim, MPI_COMM_SELF, {}, {}, {0}, {}}})
        for (const int parts : {1, 5, 3000}) {
          const CellGraph graph = synthetic::shuffled_share(whole, dim).graph;
          const std::vector<int> owners = cut_with(method.name, graph, parts);
          EXPECT_EQ(owners.size(), graph.nodes.size()) << method.name;
          EXPECT_TRUE(std::ranges::all_of(owners, [&](int part) { return 0 <= part && part < parts; }))
              << method.name;
        }
}

TEST(PartitionersParallel, PartsDoNotDependOnHowRanksShareTheCells) {
  for (const std::string& method : reproducible_methods)
    for (unsigned seed = 0; seed < 6; ++seed) {
      CellGraph whole =
          synthetic::with_random_loads(synthetic::graded(1 + static_cast<int>(seed / 2), 900), seed, 7);
      for (CellGraph::Node& node : whole.nodes)
        node.load = std::pow(0.3, node.load * seed);
      const int parts = seed % 2 == 0 ? 6 : 101;
      const synthetic::Share share = synthetic::shuffled_share(whole, seed);
      EXPECT_EQ(cut_with(method, share.graph, parts), share.of(cut_with(method, whole, parts)))
          << method << ", seed " << seed;
    }
}

TEST(PartitionersParallel, KeysSeparateCellsWithOneCentroidAndNoFaces) {
  CellGraph whole = synthetic::uniform(2, 3);
  whole.bounds.reset();
  synthetic::set_faces(whole, synthetic::Faces(whole.nodes.size()));
  for (CellGraph::Node& node : whole.nodes)
    node.centroid = {};
  const synthetic::Share share = synthetic::shuffled_share(whole, 3);
  for (const std::string& method : reproducible_methods) {
    EXPECT_EQ(cut_with(method, share.graph, 4), share.of(cut_with(method, whole, 4))) << method;
    EXPECT_LE(quality_of(method, whole, 4).imbalance, 17. / 16) << method;
  }
}

TEST(Partitioners, CutAUniformSquareIntoSquares) {
  for (const char* method : {"morton", "hilbert", "rlbbc", "rlbbo"}) {
    const PartitionQuality quality = quality_of(method, synthetic::uniform(2, 4), 16);
    EXPECT_EQ(quality.cut_faces, 96) << method;
    EXPECT_EQ(quality.imbalance, 1) << method;
  }
}

TEST(PartitionersParallel, AllKeepToTheImbalanceOrToWithinACell) {
  for (const std::string& method : partitioning::method_names())
    for (int dim = 1; dim <= 3; ++dim)
      for (const auto& [parts, imbalance] : {std::pair(5, 1.), {5, 1.02}, {48, 1.01}, {300, 1.}, {20, 1.3}}) {
        const CellGraph whole = synthetic::graded(dim, 1500);
        const CellGraph graph = synthetic::shuffled_share(whole, dim).graph;
        const PartitionQuality quality = quality_of(method, graph, parts, imbalance);
        const double heaviest_part = std::ranges::max(quality.parts, {}, &PartFigures::load).load;
        const double heaviest_cell = std::ranges::max(whole.nodes, {}, &CellGraph::Node::load).load;
        const double mean = heaviest_part / quality.imbalance;
        const double allowed = Recipe{method, imbalance}.allowed_imbalance(graph, parts).value_or(0);
        SCOPED_TRACE(fmt::format("{}, {}D, {} parts at {}", method, dim, parts, imbalance));
        EXPECT_LE(quality.imbalance, allowed + 1e-12);
        EXPECT_LE(allowed, std::max(1 + heaviest_cell / mean, imbalance));
      }
}

TEST(Partitioners, ThoseThatTradeBuyASmallerCutWithImbalance) {
  const CellGraph graph = synthetic::graded(2, 20000);
  for (const std::string& method : partitioning::method_names()) {
    const PartitionQuality strict = quality_of(method, graph, 40, 1.005);
    const PartitionQuality loose = quality_of(method, graph, 40, 1.3);
    if (!Recipe{method}.trades_balance()) {
      EXPECT_LE(loose.imbalance, 1.01) << method;
    } else if (method != "rlbbc") { // whose q favours balance
      EXPECT_GT(loose.imbalance, 1.05) << method;
      EXPECT_LT(loose.interface_dofs, strict.interface_dofs) << method;
    }
  }
}

TEST(PartitionersParallel, GraphMethodsFindTheNecksOfAChain) {
  const CellGraph graph = synthetic::shuffled_share(synthetic::beads(6, 12), 4).graph;
  for (const std::string& method : partitioning::method_names())
    if (method == "metis" || method == "scotch") {
      EXPECT_EQ(quality_of(method, graph, 6).cut_faces, 5) << method;
    }
}

TEST(Partitioners, LeaveNoPartEmptyWhileThereAreCells) {
  for (const std::string& method : partitioning::method_names())
    for (const double spread : {0., 0.05, 3.}) {
      CellGraph graph = synthetic::with_random_loads(synthetic::uniform(2, 4), 1, 100);
      for (CellGraph::Node& node : graph.nodes)
        node.load = node.load < 20 ? 0 : std::exp(spread * node.load);
      for (const int parts : {3, 50, 128, 255, 256, 1000})
        EXPECT_EQ(filled_parts(quality_of(method, graph, parts)), std::min(parts, 256))
            << method << ", " << parts;
    }
}

TEST(Partitioners, ShareCellsEvenlyIfAllLoadsAreZero) {
  CellGraph graph = synthetic::uniform(2, 4);
  for (CellGraph::Node& node : graph.nodes)
    node.load = 0;
  for (const Choice& method : Registry<Partitioner>::choices())
    for (const PartFigures& part : quality_of(method.name, graph, 8, 1).parts)
      EXPECT_EQ(part.cells, 32) << method.name;
}

TEST(PartitionersParallel, OneHugeLoadLeavesTheRestWellShared) {
  CellGraph whole = synthetic::graded(2, 2000);
  double rest = -whole.nodes[700].load;
  for (const CellGraph::Node& node : whole.nodes)
    rest += node.load;
  whole.nodes[700].load = 1e300;
  const CellGraph graph = synthetic::shuffled_share(whole, 3).graph;
  for (const auto& [method, meaning] : Registry<Partitioner>::choices()) {
    const PartitionQuality quality = quality_of(method, graph, 12);
    EXPECT_EQ(filled_parts(quality), 12) << method;
    for (const PartFigures& part : quality.parts)
      EXPECT_TRUE(part.load >= 1e300 || part.load < 1.5 * rest / 11)
          << method << ": " << part.load * 11 / rest;
  }
}

TEST(PartitionersParallel, RefuseBadRequestsOnAllRanks) {
  for (const Choice& method : Registry<Partitioner>::choices()) {
    CellGraph whole = synthetic::uniform(2, 2);
    EXPECT_THROW(cut_with(method.name, synthetic::shuffled_share(whole, 3).graph, 0), InputError);
    for (const double load : {-1., std::nan("")}) {
      whole.nodes[5].load = load;
      EXPECT_THROW(cut_with(method.name, synthetic::shuffled_share(whole, 3).graph, 2), ComputationError);
    }
  }
}

} // namespace
} // namespace ashlar
