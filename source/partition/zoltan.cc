#include "base/collective.h"
#include "partition/keys.h"
#include "partition/methods.h"

#include <ashlar/base/errors.h>

#include <zoltan.h>

#include <memory>
#include <string>

namespace ashlar {
namespace {

/// What Zoltan's callbacks read. Lattice points and weights spare it the units of length and load.
struct ZoltanInput {
  int dim;
  int rank;
  std::vector<LatticePoint> points;
  const Weights& weights;

  static const ZoltanInput& from(void* data, int* status) {
    *status = ZOLTAN_OK;
    return *static_cast<const ZoltanInput*>(data);
  }
};

int count_cells(void* data, int* status) {
  return static_cast<int>(ZoltanInput::from(data, status).points.size());
}

int count_coordinates(void* data, int* status) {
  return ZoltanInput::from(data, status).dim;
}

void list_cells(void* data, int, int, ZOLTAN_ID_PTR global_ids, ZOLTAN_ID_PTR local_ids, int, float* weights,
                int* status) {
  const ZoltanInput& input = ZoltanInput::from(data, status);
  for (std::size_t cell = 0; cell < input.points.size(); ++cell) {
    global_ids[2 * cell] = input.rank;
    global_ids[2 * cell + 1] = local_ids[cell] = cell;
    weights[cell] = static_cast<float>(input.weights.of_cell[cell]);
  }
}

// NOLINTNEXTLINE(readability-non-const-parameter): Zoltan fixes the signature
void list_centroids(void* data, int, int, int cells, ZOLTAN_ID_PTR, ZOLTAN_ID_PTR local_ids, int dim,
                    double* coordinates, int* status) {
  const ZoltanInput& input = ZoltanInput::from(data, status);
  constexpr auto side = static_cast<double>(std::uint64_t{1} << lattice_bits);
  for (int cell = 0; cell < cells; ++cell)
    for (int axis = 0; axis < dim; ++axis)
      *coordinates++ = static_cast<double>(input.points[local_ids[cell]][axis]) / side;
}

/// A list of cells and their destinations, which Zoltan allocates.
struct ZoltanList {
  int size = 0;
  ZOLTAN_ID_PTR global_ids = nullptr;
  ZOLTAN_ID_PTR local_ids = nullptr;
  int* ranks = nullptr;
  int* parts = nullptr;

  ZoltanList() = default;
  ZoltanList(const ZoltanList&) = delete;
  ZoltanList& operator=(const ZoltanList&) = delete;
  ~ZoltanList() { Zoltan_LB_Free_Part(&global_ids, &local_ids, &ranks, &parts); }
};

} // namespace

std::vector<int> cut_by_zoltan(const CellGraph& graph, const Weights& weights, const char* method) {
  ZoltanInput input{graph.dim, rank_in(graph.communicator), lattice_points(graph), weights};
  std::vector<int> part_of_cell(graph.nodes.size());
  if (input.weights.parts == 1)
    return part_of_cell;

  float version = 0;
  Zoltan_Initialize(0, nullptr, &version);
  const auto destroy = [](Zoltan_Struct* zoltan) { Zoltan_Destroy(&zoltan); };
  const std::unique_ptr<Zoltan_Struct, decltype(destroy)> zoltan(Zoltan_Create(graph.communicator));
  const auto set = [&](const char* name, const std::string& value) {
    Zoltan_Set_Param(zoltan.get(), name, value.c_str());
  };
  set("DEBUG_LEVEL", "0");
  set("LB_METHOD", method);
  set("NUM_GLOBAL_PARTS", std::to_string(input.weights.parts));
  set("NUM_GID_ENTRIES", "2");
  set("OBJ_WEIGHT_DIM", "1");
  set("RETURN_LISTS", "PARTS");
  set("REMAP", "0");
  set("RCB_RECOMPUTE_BOX", "1"); // cuts across the longest side of the cells, and not of the space they got
  // These methods balance as well as they can; the tolerance only decides whether they print a warning.
  set("IMBALANCE_TOL", std::to_string(input.weights.parts + 1.));
  Zoltan_Set_Num_Obj_Fn(zoltan.get(), count_cells, &input);
  Zoltan_Set_Obj_List_Fn(zoltan.get(), list_cells, &input);
  Zoltan_Set_Num_Geom_Fn(zoltan.get(), count_coordinates, &input);
  Zoltan_Set_Geom_Multi_Fn(zoltan.get(), list_centroids, &input);

  int changed = 0;
  int global_id_size = 0;
  int local_id_size = 0;
  ZoltanList unused;
  ZoltanList cells;
  const int status =
      Zoltan_LB_Partition(zoltan.get(), &changed, &global_id_size, &local_id_size, &unused.size,
                          &unused.global_ids, &unused.local_ids, &unused.ranks, &unused.parts, &cells.size,
                          &cells.global_ids, &cells.local_ids, &cells.ranks, &cells.parts);
  on_all_ranks(graph.communicator, [&] {
    if (status != ZOLTAN_OK && status != ZOLTAN_WARN)
      throw ComputationError(std::string("Zoltan's ") + method + " failed with status " +
                             std::to_string(status) + ".");
  });
  for (int i = 0; i < cells.size; ++i)
    part_of_cell[cells.local_ids[i]] = cells.parts[i];
  return part_of_cell;
}

} // namespace ashlar
