#include "partition/even_out.h"
#include "partition/methods.h"

#include <ashlar/base/errors.h>

#include <metis.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#if !defined(METIS_VER_MAJOR) || defined(SCOTCH_METIS_VERSION)
#error "This metis.h is not METIS's own. Scotch's must come after it on the include path."
#endif

namespace ashlar {
namespace {

constexpr int metis_excess_per_mille = 10;

/// METIS adds weights up in its own integers, so large totals are scaled down.
std::vector<idx_t> metis_weights(const std::vector<std::int64_t>& weights) {
  double total = 0;
  for (const std::int64_t weight : weights)
    total += static_cast<double>(weight);
  const double scale = std::min(1., 0x1p28 / total);
  std::vector<idx_t> scaled;
  scaled.reserve(weights.size());
  for (const std::int64_t weight : weights)
    scaled.push_back(std::max<idx_t>(1, static_cast<idx_t>(std::lrint(static_cast<double>(weight) * scale))));
  return scaled;
}

std::vector<int> call_metis(const CellGraph& graph, const Weights& weights, idx_t parts) {
  if (graph.edges.size() > static_cast<std::size_t>(std::numeric_limits<idx_t>::max()))
    throw ComputationError("The mesh has more faces than this build of METIS can count.");
  std::vector<idx_t> first_edge(graph.first_edge.begin(), graph.first_edge.end());
  std::vector<idx_t> neighbors;
  std::vector<std::int64_t> interface_dofs;
  for (const CellGraph::Edge& edge : graph.edges) {
    neighbors.push_back(static_cast<idx_t>(edge.neighbor));
    interface_dofs.push_back(edge.interface_dofs);
  }

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = metis_excess_per_mille;
  options[METIS_OPTION_SEED] = 1;
  auto cells = static_cast<idx_t>(graph.nodes.size());
  idx_t constraints = 1;
  idx_t cut = 0;
  std::vector<idx_t> part_of_cell(cells);
  const int status = METIS_PartGraphKway(&cells, &constraints, first_edge.data(), neighbors.data(),
                                         metis_weights(weights.of_cell).data(), nullptr,
                                         metis_weights(interface_dofs).data(), &parts, nullptr, nullptr,
                                         options.data(), &cut, part_of_cell.data());
  if (status != METIS_OK)
    throw ComputationError(status == METIS_ERROR_MEMORY
                               ? "METIS ran out of memory."
                               : "METIS failed with status " + std::to_string(status) + ".");
  return {part_of_cell.begin(), part_of_cell.end()};
}

} // namespace

std::vector<int> cut_by_metis(const CellGraph& whole, int parts) {
  const Weights weights = weigh(whole, parts);
  // With hardly more cells than parts, METIS runs out of cells and complains on standard output.
  const auto attempted = static_cast<idx_t>(std::min<std::int64_t>(weights.parts, weights.cells / 2));
  std::vector<int> part_of_cell =
      attempted > 1 ? call_metis(whole, weights, attempted) : std::vector<int>(whole.nodes.size());
  even_out(whole, weights, 1 + metis_excess_per_mille / 1000., part_of_cell);
  return part_of_cell;
}

} // namespace ashlar
