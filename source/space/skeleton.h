#pragma once

#include "mesh/forest.h"
#include "partition/routing.h"
#include "space/cell.h"
#include "space/halo.h"

#include <boost/range/irange.hpp>

namespace ashlar {

/// This rank's share of a mesh as flat lists: its own cells, then the other ranks' cells that share a face
/// with them, and every face of its own cells once. Boundary, hanging, periodic and twisted faces are
/// resolved here, for kernels, assembly and estimators alike. Being plain lists, they can be shared among
/// ranks in any way, which the forest cannot.
template <int dim>
class Skeleton {
public:
  /// The forest's own share, in deal.II's order. Collective.
  explicit Skeleton(const Forest<dim>& forest);
  /// The same mesh with each owned cell of the forest's skeleton, which must outlive this, on a new rank.
  /// Collective.
  Skeleton(const Skeleton& of_forest, const std::vector<int>& owners);
  Skeleton(const Skeleton&) = delete;
  Skeleton& operator=(const Skeleton&) = delete;

  const Domain<dim>& domain() const { return forest_->domain(); }
  const dealii::parallel::TriangulationBase<dim>& triangulation() const { return forest_->triangulation(); }
  MPI_Comm communicator() const { return communicator_of(triangulation()); }
  /// Whether deal.II's locally owned cells are this one's.
  bool follows_forest() const { return follows_forest_; }
  const Halo& halo() const { return halo_; }

  const Cell<dim>& cell(CellIndex index) const { return cells_[index]; }
  auto all_cells() const { return boost::irange(cell_count()); }
  auto owned_cells() const { return boost::irange(owned_count_); }
  CellIndex cell_count() const { return static_cast<CellIndex>(cells_.size()); }
  CellIndex owned_count() const { return owned_count_; }
  std::uint64_t global_count() const { return triangulation().n_global_active_cells(); }
  unsigned body_of(CellIndex index) const { return domain().body_of(cells_[index].coarse_cell); }
  bool owns(CellIndex index) const { return index < owned_count_; }

  const std::vector<Face>& faces() const { return faces_; }
  /// Of an owned cell.
  std::span<const HalfFace> faces_of(CellIndex index) const {
    return std::span(half_faces_)
        .subspan(first_half_face_[index], first_half_face_[index + 1] - first_half_face_[index]);
  }

  /// For each cell, ghosts included, its entry in lists that follow the forest's locally owned cells.
  /// Collective.
  template <typename Item>
  std::vector<Item> fetch_from_forest(const std::vector<Item>& items) const {
    std::vector<int> ranks;
    std::vector<CellIndex> indices;
    for (const Cell<dim>& cell : cells_) {
      ranks.push_back(cell.forest_rank);
      indices.push_back(cell.forest_index);
    }
    return Routing(ranks, communicator()).ask(indices, [&](CellIndex index) { return items[index]; });
  }

  /// The other way: from a list of the owned cells to one of the forest's. Collective.
  template <typename Item>
  std::vector<Item> send_to_forest(const std::vector<Item>& items) const {
    std::vector<int> ranks;
    std::vector<int> indices;
    for (const CellIndex index : owned_cells()) {
      ranks.push_back(cells_[index].forest_rank);
      indices.push_back(static_cast<int>(cells_[index].forest_index));
    }
    const Routing routing(ranks, communicator());
    indices = routing.send(indices);
    return put_back(routing.send(items), indices);
  }

private:
  class ForestReader;

  Cell<dim> cell_from(const CellRecord& record) const;
  /// Derives the rest from the cells and faces.
  void link();
  void list_half_faces();
  void find_halo();

  const Forest<dim>* forest_;
  bool follows_forest_;
  std::vector<Cell<dim>> cells_;
  CellIndex owned_count_ = 0;
  std::vector<Face> faces_;
  std::vector<HalfFace> half_faces_;
  std::vector<std::uint32_t> first_half_face_;
  Halo halo_;
};

} // namespace ashlar
