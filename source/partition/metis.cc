#include "partition/methods.h"
#include "partition/narrow_graph.h"
#include "partition/pieces.h"

#include <metis.h>

#if !defined(METIS_VER_MAJOR) || defined(SCOTCH_METIS_VERSION)
#error "This metis.h is not METIS's own. Scotch's must come after it on the include path."
#endif

namespace ashlar {
namespace {

/// METIS refuses to make connected parts of any other graph.
bool is_connected(const CellGraph& whole) {
  const LocalGraph graph = local_graph(whole);
  const std::vector<std::uint64_t> pieces =
      pieces_of(graph, std::vector<int>(graph.size()), node_names(whole, graph.halo));
  return std::ranges::count(pieces, pieces.front()) == graph.size();
}

} // namespace

std::vector<int> cut_by_metis(const CellGraph& whole, const Weights& weights) {
  std::vector<idx_t> part_of_cell(whole.nodes.size());
  // With hardly more cells than parts, METIS runs out of cells and complains on standard output.
  auto parts = static_cast<idx_t>(std::min<std::int64_t>(weights.parts, weights.cells / 2));
  if (parts > 1) {
    NarrowGraph<idx_t> graph(whole, weights, "METIS");
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_UFACTOR] = std::max<idx_t>(1, static_cast<idx_t>(1000 * (weights.imbalance() - 1)));
    options[METIS_OPTION_SEED] = 1;
    options[METIS_OPTION_CONTIG] = is_connected(whole) ? 1 : 0;
    auto cells = static_cast<idx_t>(whole.nodes.size());
    idx_t constraints = 1;
    idx_t cut = 0;
    const int status = METIS_PartGraphKway(
        &cells, &constraints, graph.first_edge.data(), graph.neighbors.data(), graph.weights.data(), nullptr,
        graph.edge_weights.data(), &parts, nullptr, nullptr, options.data(), &cut, part_of_cell.data());
    if (status != METIS_OK)
      throw ComputationError(status == METIS_ERROR_MEMORY
                                 ? "METIS ran out of memory."
                                 : "METIS failed with status " + std::to_string(status) + ".");
  }
  return {part_of_cell.begin(), part_of_cell.end()};
}

} // namespace ashlar
