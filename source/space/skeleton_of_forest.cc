// Reads a Skeleton off deal.II's triangulation.

#include "space/skeleton.h"

#include <bit>

namespace ashlar {
namespace {

template <int dim>
using CellIterator = dealii::TriaIterator<dealii::CellAccessor<dim>>;

template <int dim>
bool on_coarse_face(const CellMap<dim>& map, int face) {
  return face % 2 == 0 ? map.origin()[face / 2] == 0 : map.origin()[face / 2] + map.width() == 1;
}

/// The vertex of `other`'s face that lies where `vertex` does on `cell`'s face. Positions count from the
/// faces' centres, so periodic faces match too.
template <int dim>
unsigned matching_vertex(const CellIterator<dim>& cell, int face, unsigned vertex,
                         const CellIterator<dim>& other, int other_face) {
  const auto position = cell->vertex(vertex) - cell->face(face)->center() + other->face(other_face)->center();
  unsigned best = 0;
  double least = std::numeric_limits<double>::infinity();
  for (const unsigned candidate : other->vertex_indices()) {
    const double distance = (other->vertex(candidate) - position).norm_square();
    if (static_cast<int>(candidate >> (other_face / 2) & 1U) == other_face % 2 && distance < least) {
      best = candidate;
      least = distance;
    }
  }
  return best;
}

/// How `side` lies in a neighbour of its own size. All cells along a coarse face inherit its twist.
template <int dim>
FaceSide side_across(CellIterator<dim> cell, const CellMap<dim>& map, const FaceSide& side) {
  const int face = side.number;
  if (!on_coarse_face(map, face))
    return FaceSide::whole(dim, 0, face ^ 1);

  while (cell->level() > 0)
    cell = cell->parent();
  const CellIterator<dim> other = cell->neighbor_or_periodic_neighbor(face);
  const int other_face =
      cell->at_boundary(face) ? cell->periodic_neighbor_face_no(face) : cell->neighbor_face_no(face);
  FaceSide across = FaceSide::whole(dim, 0, other_face);
  const unsigned origin = side.end() << side.normal_axis();
  for (int k = 0; k + 1 < dim; ++k) {
    const unsigned from = matching_vertex(cell, face, origin, other, other_face);
    const unsigned to = matching_vertex(cell, face, origin | 1U << side.axes[k].axis, other, other_face);
    across.axes[k].axis = std::countr_zero(from ^ to);
    across.axes[k].reversed = to < from;
  }
  return across;
}

} // namespace

template <int dim>
class Skeleton<dim>::ForestReader {
public:
  explicit ForestReader(Skeleton& skeleton)
      : skeleton_(skeleton), indices_(skeleton.triangulation().n_active_cells(), absent) {}

  void list_cells_and_faces() {
    const auto for_each_owned = [&](const auto& action) {
      for (const auto& cell : skeleton_.triangulation().active_cell_iterators())
        if (cell->is_locally_owned())
          action(cell);
    };
    skeleton_.cells_.reserve(skeleton_.triangulation().n_locally_owned_active_cells());
    for_each_owned([&](const CellIterator<dim>& cell) { index_of(cell); });
    skeleton_.owned_count_ = skeleton_.cell_count();
    for_each_owned([&](const CellIterator<dim>& cell) {
      for (int face = 0; face < 2 * dim; ++face)
        visit(cell, face);
    });
  }

private:
  static constexpr CellIndex absent = -1;

  CellIndex index_of(const CellIterator<dim>& cell) {
    CellIndex& index = indices_[cell->active_cell_index()];
    if (index == absent) {
      index = skeleton_.cell_count();
      const CellMap<dim> map = skeleton_.domain().map(cell);
      const auto rank = static_cast<int>(cell->subdomain_id());
      // A distributed triangulation numbers its coarse cells in the order of their trees.
      CellRecord record{cell->manifold_id(),
                        static_cast<unsigned>(cell->id().get_coarse_cell_id()),
                        cell->level(),
                        {},
                        cell->material_id(),
                        rank,
                        rank,
                        index};
      for (int axis = 0; axis < dim; ++axis)
        record.position[axis] = static_cast<unsigned>(map.origin()[axis] / map.width());
      skeleton_.cells_.push_back({record, map});
    }
    return index;
  }

  /// A face is listed from its finer side, or its later one, also if another rank owns that.
  void visit(const CellIterator<dim>& cell, int face) {
    const FaceSide side = FaceSide::whole(dim, index_of(cell), face);
    if (cell->at_boundary(face) && !cell->has_periodic_neighbor(face)) {
      skeleton_.faces_.push_back({{side}, Face::Kind::boundary, cell->face(face)->boundary_id()});
      return;
    }
    const CellIterator<dim> neighbor = cell->neighbor_or_periodic_neighbor(face);
    const bool is_first =
        neighbor->has_children() || (neighbor->level() == cell->level() &&
                                     std::pair(cell->global_active_cell_index(), face % 2) <
                                         std::pair(neighbor->global_active_cell_index(), 1 - face % 2));
    if (!is_first)
      add(cell, face, neighbor);
    else if (neighbor->has_children() || !neighbor->is_locally_owned())
      add_from_ghosts(neighbor, side_across(cell, skeleton_.cell(side.cell).map, side).number, cell);
  }

  void add_from_ghosts(const CellIterator<dim>& fine, int face, const CellIterator<dim>& coarse) {
    if (fine->is_active()) {
      if (!fine->is_locally_owned())
        add(fine, face, coarse);
      return;
    }
    for (unsigned child = 0; child < fine->n_children(); ++child)
      if (static_cast<int>(child >> (face / 2) & 1U) == face % 2)
        add_from_ghosts(fine->child(child), face, coarse);
  }

  void add(const CellIterator<dim>& cell, int face, const CellIterator<dim>& neighbor) {
    const FaceSide side = FaceSide::whole(dim, index_of(cell), face);
    const CellMap<dim> map = skeleton_.cell(side.cell).map;
    FaceSide across = side_across(cell, map, side);
    across.cell = index_of(neighbor);
    for (int k = 0; k + 1 < dim && neighbor->level() < cell->level(); ++k)
      across.axes[k].half = skeleton_.cell(side.cell).position[side.axes[k].axis] % 2;
    skeleton_.faces_.push_back(
        {{side, across}, cell->at_boundary(face) ? Face::Kind::periodic : Face::Kind::interior});
  }

  Skeleton& skeleton_;
  std::vector<CellIndex> indices_; ///< by deal.II's active cell index
};

template <int dim>
Skeleton<dim>::Skeleton(const Forest<dim>& forest) : forest_(&forest), follows_forest_(true) {
  ForestReader(*this).list_cells_and_faces();
  link();

  std::vector<CellIndex> indices(cell_count());
  std::iota(indices.begin(), indices.end(), 0);
  halo_.share(indices);
  for (const CellIndex cell : all_cells())
    cells_[cell].forest_index = indices[cell];
}

template Skeleton<1>::Skeleton(const Forest<1>&);
template Skeleton<2>::Skeleton(const Forest<2>&);
template Skeleton<3>::Skeleton(const Forest<3>&);

} // namespace ashlar
