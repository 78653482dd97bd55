#pragma once

#include "mesh/forest.h"
#include "space/halo.h"

#include <boost/range/irange.hpp>

namespace ashlar {

template <int dim>
struct Cell {
  CellMap<dim> map;
  unsigned material = 0; ///< a region of the domain's Labels
  int level = 0;
  int index = 0; ///< within its level of the triangulation
};

/// This rank's share of a mesh as flat lists: its own cells in deal.II's order, then the other ranks' cells
/// that share a face with them, and every face of its own cells once. Boundary, hanging, periodic and
/// twisted faces are resolved here, for kernels, assembly and estimators alike.
template <int dim>
class Skeleton {
public:
  explicit Skeleton(const Forest<dim>& forest);

  const Domain<dim>& domain() const { return *domain_; }
  const dealii::parallel::TriangulationBase<dim>& triangulation() const { return *triangulation_; }
  MPI_Comm communicator() const { return triangulation_->get_communicator(); }
  const Halo& halo() const { return halo_; }

  const Cell<dim>& cell(CellIndex index) const { return cells_[index]; }
  auto all_cells() const { return boost::irange(cell_count()); }
  auto owned_cells() const { return boost::irange(owned_count_); }
  CellIndex cell_count() const { return static_cast<CellIndex>(cells_.size()); }
  CellIndex owned_count() const { return owned_count_; }
  bool owns(CellIndex index) const { return index < owned_count_; }
  dealii::TriaIterator<dealii::CellAccessor<dim>> iterator(CellIndex index) const {
    return {triangulation_, cells_[index].level, cells_[index].index};
  }

  const std::vector<Face>& faces() const { return faces_; }
  /// Of an owned cell.
  std::span<const HalfFace> faces_of(CellIndex index) const {
    return std::span(half_faces_).subspan(first_half_face_[index],
                                          first_half_face_[index + 1] - first_half_face_[index]);
  }

private:
  class Builder;

  const Domain<dim>* domain_;
  const dealii::parallel::TriangulationBase<dim>* triangulation_;
  std::vector<Cell<dim>> cells_;
  CellIndex owned_count_ = 0;
  std::vector<Face> faces_;
  std::vector<HalfFace> half_faces_;
  std::vector<std::uint32_t> first_half_face_;
  Halo halo_;
};

} // namespace ashlar
