#ifdef ASHLAR_WITH_SCOTCH

#include "base/collective.h"
#include "partition/methods.h"
#include "partition/narrow_graph.h"

#include <ashlar/base/errors.h>

#include <ptscotch.h>

#include <memory>

namespace ashlar {
namespace {

/// One of Scotch's structures, from its initialization to its exit.
template <typename Structure, void (*finish)(Structure*)>
class ScotchObject {
public:
  template <typename... Arguments>
  explicit ScotchObject(int (*start)(Structure*, Arguments...), Arguments... arguments) {
    if (start(&structure_, arguments...) != 0)
      throw ComputationError("PT-Scotch could not start.");
  }
  ScotchObject(const ScotchObject&) = delete;
  ScotchObject& operator=(const ScotchObject&) = delete;
  ~ScotchObject() { finish(&structure_); }

  Structure* get() { return &structure_; }

private:
  Structure structure_{};
};

/// Returns whether it succeeded. Every rank of the communicator must have cells.
bool call_scotch(NarrowGraph<SCOTCH_Num>& graph, const Weights& weights, MPI_Comm communicator,
                 std::vector<SCOTCH_Num>& part_of_cell) {
  // Scotch's own threads would need MPI_THREAD_MULTIPLE, and give other parts in each run.
  ScotchObject<SCOTCH_Context, SCOTCH_contextExit> context(SCOTCH_contextInit);
  SCOTCH_contextOptionSetNum(context.get(), SCOTCH_OPTIONNUMDETERMINISTIC, 1);
  SCOTCH_contextThreadSpawn(context.get(), 1, nullptr);
  SCOTCH_contextRandomClone(context.get());
  SCOTCH_contextRandomSeed(context.get(), 1);

  ScotchObject<SCOTCH_Dgraph, SCOTCH_dgraphExit> plain(SCOTCH_dgraphInit, communicator);
  ScotchObject<SCOTCH_Dgraph, SCOTCH_dgraphExit> bound(SCOTCH_dgraphInit, communicator);
  ScotchObject<SCOTCH_Strat, SCOTCH_stratExit> strategy(SCOTCH_stratInit);
  const auto cells = static_cast<SCOTCH_Num>(graph.weights.size());
  const SCOTCH_Num edges = graph.first_edge.back();
  return SCOTCH_dgraphBuild(plain.get(), 0, cells, cells, graph.first_edge.data(), nullptr,
                            graph.weights.data(), nullptr, edges, edges, graph.neighbors.data(), nullptr,
                            graph.edge_weights.data()) == 0 &&
         SCOTCH_contextBindDgraph(context.get(), plain.get(), bound.get()) == 0 &&
         SCOTCH_stratDgraphMapBuild(strategy.get(), SCOTCH_STRATQUALITY, size_of(communicator), weights.parts,
                                    weights.imbalance() - 1) == 0 &&
         SCOTCH_dgraphPart(bound.get(), weights.parts, strategy.get(), part_of_cell.data()) == 0;
}

} // namespace

std::vector<int> cut_by_scotch(const CellGraph& graph, const Weights& weights) {
  if (SCOTCH_numSizeof() != sizeof(SCOTCH_Num))
    throw ComputationError("The PT-Scotch that is loaded has other integers than Ashlar was built for.");
  std::vector<SCOTCH_Num> part_of_cell(graph.nodes.size());
  if (weights.parts > 1) {
    NarrowGraph<SCOTCH_Num> narrow(graph, weights, "PT-Scotch");
    MPI_Comm with_cells = MPI_COMM_NULL;
    MPI_Comm_split(graph.communicator, graph.nodes.empty() ? MPI_UNDEFINED : 0, 0, &with_cells);
    const bool has_succeeded = graph.nodes.empty() || call_scotch(narrow, weights, with_cells, part_of_cell);
    if (with_cells != MPI_COMM_NULL)
      MPI_Comm_free(&with_cells);
    on_all_ranks(graph.communicator, [&] {
      if (!has_succeeded)
        throw ComputationError("PT-Scotch failed, for the reason that it has printed.");
    });
  }
  return {part_of_cell.begin(), part_of_cell.end()};
}

} // namespace ashlar

#endif
