// Times every partitioner on one core, and compares their parts with METIS's:
//
//   benchmark-partitioners [CELLS [PARTS [FILE.prm ...]]]
//
// The meshes are a graded square and a graded cube, by default of a million cells in 1,024 parts, and the
// first mesh of each file.

#include "../tests/partition/synthetic_graphs.h"
#include "base/registry.h"
#include "base/stopwatch.h"
#include "partition/partitioner.h"
#include "partition/quality.h"
#include "partition/recipe.h"
#include "setup.h"
#include "space/cell_graph.h"

#include <cstdlib>

namespace ashlar::benchmark {
namespace {

struct Outcome {
  double seconds = std::numeric_limits<double>::infinity();
  PartitionQuality quality;
};

/// The best of three times.
Outcome outcome_of(const Recipe& recipe, const CellGraph& graph, int parts) {
  Outcome outcome;
  for (int round = 0; round < 3; ++round) {
    Stopwatch watch(graph.communicator);
    const std::vector<int> part_of_cell = recipe.cut(graph, parts);
    outcome.seconds = std::min(outcome.seconds, watch.lap());
    outcome.quality = assess(graph, part_of_cell, parts);
  }
  return outcome;
}

void print_rows(const std::string& mesh, const CellGraph& graph, int parts) {
  const double imbalance = partitioning::AdditionalData().imbalance;
  std::vector<Recipe> recipes{{"rlbbo", imbalance, true}, {"rlbbc", imbalance, true}};
  for (const Choice& method : Registry<Partitioner>::choices())
    recipes.push_back({method.name, imbalance});

  const Outcome metis = outcome_of({"metis", imbalance}, graph, parts);
  for (const Recipe& recipe : recipes) {
    const auto [seconds, quality] = recipe.method == "metis" ? metis : outcome_of(recipe, graph, parts);
    print_once("| {} | {} | {}{} | {:.2f} | {:.2f} | {:.3f} | {} | {:.2f} | {} | {} |\n", mesh,
               graph.nodes.size(), recipe.method, recipe.refines ? "+refine" : "", seconds,
               seconds / metis.seconds, quality.imbalance, quality.interface_dofs,
               static_cast<double>(quality.interface_dofs) /
                   static_cast<double>(metis.quality.interface_dofs),
               quality.max_neighbors, quality.disconnected_parts);
  }
}

} // namespace
} // namespace ashlar::benchmark

int main(int argc, char** argv) {
  using namespace ashlar;
  using namespace ashlar::benchmark;
  const int cells = argc > 1 ? std::atoi(argv[1]) : 1'000'000;
  const int parts = argc > 2 ? std::atoi(argv[2]) : 1024;
  if (cells < 100 || parts < 2) {
    fmt::print(stderr, "usage: {} [CELLS [PARTS [FILE.prm ...]]], with at least 100 cells and 2 parts\n",
               argv[0]);
    return 2;
  }

  const Environment environment(argc, argv);
  print_once("Into {} parts, with DoFs as loads.\n\n"
             "| mesh | cells | method | seconds | over METIS's | imbalance | interface DoFs | over METIS's "
             "| most neighbours | disconnected parts |\n|---|--:|---|--:|--:|--:|--:|--:|--:|--:|\n",
             parts);
  print_rows("graded square", synthetic::graded(2, cells), parts);
  print_rows("graded cube", synthetic::graded(3, cells), parts);
  for (int k = 3; k < argc; ++k)
    with_problem(parameters_of({}, Parameters::read(argv[k])), MPI_COMM_SELF, [&](const auto& problem) {
      std::vector<double> dofs;
      for (const CellFacts& cell : problem.mesh().facts())
        dofs.push_back(partitioning::load_of("dofs", cell));
      print_rows(argv[k], cell_graph(problem.space(), dofs), parts);
    });
}
