#pragma once

#include "mesh/cell_map.h"
#include "partition/graph.h"
#include "space/face.h"

namespace ashlar {

/// A cell as plain data, which can travel between ranks.
struct CellRecord {
  unsigned coarse_cell = 0; ///< in the Domain
  unsigned tree = 0;        ///< the coarse cell's place in p4est's order
  int level = 0;
  std::array<unsigned, 3> position{}; ///< among the 2^level along each of the coarse cell's axes
  unsigned material = 0;              ///< a region of the domain's Labels

  int owner = 0; ///< the rank that computes on it
  /// The rank that holds it in the forest, and its index among that rank's cells there.
  int forest_rank = 0;
  CellIndex forest_index = 0;
};

template <int dim>
struct Cell : CellRecord {
  CellMap<dim> map;

  /// In 1D there is no p4est, and the curve runs from left to right.
  CurveKey key() const;
};

} // namespace ashlar
