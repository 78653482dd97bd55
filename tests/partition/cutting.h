#pragma once

#include "base/registry.h"
#include "partition/partitioner.h"
#include "partition/quality.h"
#include "partition/recipe.h"
#include "partition/synthetic_graphs.h"

namespace ashlar {

inline std::vector<int> cut_with(std::string_view method, const CellGraph& graph, int parts,
                                 double imbalance = 1.05) {
  return Recipe{std::string(method), imbalance}.cut(graph, parts);
}

inline PartitionQuality quality_of(std::string_view method, const CellGraph& graph, int parts,
                                   double imbalance = 1.05) {
  return assess(graph, cut_with(method, graph, parts, imbalance), parts);
}

inline std::span<const CellGraph::Edge> faces_of(const CellGraph& graph, std::size_t cell) {
  return std::span(graph.edges)
      .subspan(graph.first_edge[cell], graph.first_edge[cell + 1] - graph.first_edge[cell]);
}

} // namespace ashlar
