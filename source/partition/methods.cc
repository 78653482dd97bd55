#include "partition/methods.h"

#include "base/registry.h"
#include "partition/bisection.h"
#include "partition/gather.h"
#include "partition/keys.h"
#include "partition/partitioner.h"
#include "partition/runs.h"

namespace ashlar {
namespace {

using enum Partitioner::Balance;

Partitioner runs_along(std::vector<SortKey> (*keys_of)(const CellGraph&)) {
  return {[=](const CellGraph& graph, const Weights& weights) {
    const Ordering ordering(keys_of(graph), graph.communicator);
    return ordering.to_cells(
        balanced_runs(ordering.to_line(weights.of_cell), weights.parts, graph.communicator));
  }};
}

std::vector<int> bisect_hilbert_order(const CellGraph& graph, const Weights& weights) {
  return bisect_recursively(graph, weights, {Ordering(hilbert_keys(graph), graph.communicator)},
                            TrialCuts::narrowest_gaps);
}

std::vector<int> bisect_coordinates(const CellGraph& graph, const Weights& weights) {
  std::vector<Ordering> orderings;
  orderings.reserve(graph.dim);
  for (int axis = 0; axis < graph.dim; ++axis)
    orderings.emplace_back(axis_keys(graph, axis), graph.communicator);
  return bisect_recursively(graph, weights, std::move(orderings), TrialCuts::every_gap);
}

template <auto serial>
std::vector<int> gathering(const CellGraph& graph, const Weights& weights) {
  return cut_gathered(graph, weights, serial);
}

Partitioner zoltan_method(const char* name) {
  return {
      [=](const CellGraph& graph, const Weights& weights) { return cut_by_zoltan(graph, weights, name); }};
}

using PartitionerEntry = Registry<Partitioner>::Entry;

const std::initializer_list<PartitionerEntry> built_in_partitioners{
    {"morton", "runs of equal load along p4est's curve", runs_along(morton_keys)},
    {"hilbert", "runs of equal load along the Hilbert curve", runs_along(hilbert_keys)},
    {"neighbor", "runs of equal load along a walk to the lightest neighbour", {gathering<cut_neighbor_walk>}},
    {"rlbbc", "bisection across the axes, weighing balance against interface", {bisect_coordinates, traded}},
    {"rlbbo",
     "bisection of the Hilbert order, weighing balance against interface",
     {bisect_hilbert_order, traded}},
    {"metis", "METIS's multilevel partition of the face graph", {gathering<cut_by_metis>, traded}},
#ifdef ASHLAR_WITH_SCOTCH
    {"scotch", "PT-Scotch's multilevel partition of the distributed face graph", {cut_by_scotch, traded}},
#endif
    {"zoltan-hsfc", "Zoltan's Hilbert curve", zoltan_method("HSFC")},
    {"zoltan-rcb", "Zoltan's recursive coordinate bisection", zoltan_method("RCB")},
};

} // namespace
} // namespace ashlar
