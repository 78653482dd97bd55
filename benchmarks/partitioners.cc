// Times every partitioner on one core, and compares their parts, on synthetic graded hp meshes.
//
//   partitioners [CELLS [PARTS]]     by default a million cells, and a tenth of that, into 1,024 parts

#include "../tests/partition/synthetic_graphs.h"
#include "base/registry.h"
#include "base/stopwatch.h"
#include "partition/partitioner.h"
#include "partition/quality.h"

#include <fmt/core.h>

#include <cstdlib>
#include <map>

namespace {

using namespace ashlar;

struct Outcome {
  std::size_t cells = 0;
  double seconds = 0;
  PartitionQuality quality;
};
using Outcomes = std::map<std::string, Outcome>;

Outcomes print_rows(const CellGraph& graph, int parts) {
  Outcomes outcomes;
  for (const Choice& method : Registry<Partitioner>::choices()) {
    Stopwatch watch(graph.communicator);
    const std::vector<int> part_of_cell = Registry<Partitioner>::get(method.name).cut(graph, parts);
    outcomes[method.name] = {graph.nodes.size(), watch.lap(), assess(graph, part_of_cell, parts)};
  }
  for (const Choice& method : Registry<Partitioner>::choices()) {
    const auto& [cells, seconds, quality] = outcomes[method.name];
    fmt::print("| {}D | {} | {} | {:.3f} | {:.3f} | {} | {:.3f} | {} | {} |\n", graph.dim, cells, method.name,
               seconds, quality.imbalance, quality.interface_dofs,
               static_cast<double>(quality.interface_dofs) /
                   static_cast<double>(outcomes["hilbert"].quality.interface_dofs),
               quality.max_neighbors, quality.disconnected_parts);
  }
  return outcomes;
}

std::string ratio_row(int dim, const Outcomes& small, const Outcomes& large, const char* method,
                      const char* yardstick) {
  const auto per_cell = [](const Outcome& outcome) {
    return outcome.seconds / static_cast<double>(outcome.cells);
  };
  return fmt::format("| {}D | {} | {} | {:.2f} | {:.2f} |\n", dim, method, yardstick,
                     large.at(method).seconds / large.at(yardstick).seconds,
                     per_cell(large.at(method)) / per_cell(small.at(method)));
}

} // namespace

int main(int argc, char** argv) {
  const int cells = argc > 1 ? std::atoi(argv[1]) : 1'000'000;
  const int parts = argc > 2 ? std::atoi(argv[2]) : 1024;
  if (argc > 3 || cells < 100 || parts < 2) {
    fmt::print(stderr, "usage: {} [CELLS [PARTS]], with at least 100 cells and 2 parts\n", argv[0]);
    return 2;
  }

  MPI_Init(&argc, &argv);
  fmt::print(
      "Into {} parts, with DoFs as loads.\n\n"
      "| mesh | cells | method | seconds | imbalance | interface DoFs | over hilbert's | most neighbours "
      "| disconnected parts |\n|---|--:|---|--:|--:|--:|--:|--:|--:|\n",
      parts);
  std::string ratios;
  for (const int dim : {2, 3}) {
    const Outcomes small = print_rows(synthetic::graded(dim, cells / 10), parts);
    const Outcomes large = print_rows(synthetic::graded(dim, cells), parts);
    ratios += ratio_row(dim, small, large, "hilbert", "zoltan-hsfc") +
              ratio_row(dim, small, large, "rlbbo", "metis");
  }
  fmt::print(
      "\n| mesh | method | yardstick | time over the yardstick's | time per cell, large mesh over small |\n"
      "|---|---|---|--:|--:|\n{}",
      ratios);
  MPI_Finalize();
}
