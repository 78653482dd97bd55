#include "space/skeleton.h"

#include <bit>
#include <map>
#include <numeric>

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
unsigned matching_vertex(const CellIterator<dim>& cell, int face, unsigned vertex, const CellIterator<dim>& other,
                         int other_face) {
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
  const int other_face = cell->at_boundary(face) ? cell->periodic_neighbor_face_no(face) : cell->neighbor_face_no(face);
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
class Skeleton<dim>::Builder {
public:
  explicit Builder(Skeleton& skeleton)
      : skeleton_(skeleton), indices_(skeleton.triangulation().n_active_cells(), absent) {}

  void list_cells_and_faces() {
    skeleton_.cells_.reserve(skeleton_.triangulation().n_locally_owned_active_cells());
    for (const auto& cell : skeleton_.triangulation().active_cell_iterators())
      if (cell->is_locally_owned())
        index_of(cell);
    skeleton_.owned_count_ = skeleton_.cell_count();

    for (const CellIndex index : skeleton_.owned_cells())
      for (int face = 0; face < 2 * dim; ++face)
        visit(skeleton_.iterator(index), face);
  }

  void list_half_faces() {
    const auto for_each_half = [&](const auto& action) {
      for (std::uint32_t f = 0; f < skeleton_.faces_.size(); ++f)
        for (std::uint32_t side = 0; const FaceSide& where : skeleton_.faces_[f].sides()) {
          if (skeleton_.owns(where.cell))
            action(where.cell, HalfFace{f & 0x7fffffffU, side & 1U});
          ++side;
        }
    };
    std::vector<std::uint32_t>& first = skeleton_.first_half_face_;
    first.assign(skeleton_.owned_count_ + 2, 0);
    for_each_half([&](CellIndex cell, HalfFace) { ++first[cell + 2]; });
    std::partial_sum(first.begin(), first.end(), first.begin());
    skeleton_.half_faces_.resize(first.back());
    for_each_half([&](CellIndex cell, HalfFace half) { skeleton_.half_faces_[first[cell + 1]++] = half; });
  }

  Halo halo() const {
    using Ordered = std::map<std::pair<dealii::types::global_cell_index, int>, Halo::Contact>;
    std::map<int, std::array<Ordered, 2>> by_rank;
    for (const Face& face : skeleton_.faces_)
      for (const FaceSide& ghost : face.sides())
        if (!skeleton_.owns(ghost.cell))
          for (const FaceSide& side : face.sides())
            by_rank[skeleton_.iterator(ghost.cell)->subdomain_id()][&side == &ghost].emplace(
                std::pair(skeleton_.iterator(side.cell)->global_active_cell_index(), side.number),
                Halo::Contact{side.cell, side.number});

    const auto contacts = [](const Ordered& ordered) {
      std::vector<Halo::Contact> list;
      for (const auto& [key, contact] : ordered)
        list.push_back(contact);
      return list;
    };
    std::vector<Halo::Neighbor> neighbors;
    neighbors.reserve(by_rank.size());
    for (const auto& [rank, lists] : by_rank)
      neighbors.push_back({rank, contacts(lists[0]), contacts(lists[1])});
    return {neighbors, skeleton_.communicator()};
  }

private:
  static constexpr CellIndex absent = -1;

  CellIndex index_of(const CellIterator<dim>& cell) {
    CellIndex& index = indices_[cell->active_cell_index()];
    if (index == absent) {
      index = skeleton_.cell_count();
      skeleton_.cells_.push_back({skeleton_.domain().map(cell), cell->material_id(), cell->level(), cell->index()});
    }
    return index;
  }

  /// A face is listed from its finer side, or its later one, unless another rank owns that.
  void visit(const CellIterator<dim>& cell, int face) {
    const FaceSide side = FaceSide::whole(dim, index_of(cell), face);
    if (cell->at_boundary(face) && !cell->has_periodic_neighbor(face)) {
      skeleton_.faces_.push_back({{side}, Face::Kind::boundary, cell->face(face)->boundary_id()});
      return;
    }
    const CellIterator<dim> neighbor = cell->neighbor_or_periodic_neighbor(face);
    if (neighbor->has_children())
      return add_finer_ghosts(neighbor, side_across(cell, skeleton_.cell(side.cell).map, side).number, cell);
    const bool is_later = neighbor == cell ? face % 2 == 1 : neighbor->index() < cell->index();
    if (neighbor->level() < cell->level() || !neighbor->is_locally_owned() || is_later)
      add(cell, face, neighbor);
  }

  void add_finer_ghosts(const CellIterator<dim>& fine, int face, const CellIterator<dim>& coarse) {
    if (fine->is_active()) {
      if (!fine->is_locally_owned())
        add(fine, face, coarse);
      return;
    }
    for (unsigned child = 0; child < fine->n_children(); ++child)
      if (static_cast<int>(child >> (face / 2) & 1U) == face % 2)
        add_finer_ghosts(fine->child(child), face, coarse);
  }

  void add(const CellIterator<dim>& cell, int face, const CellIterator<dim>& neighbor) {
    const FaceSide side = FaceSide::whole(dim, index_of(cell), face);
    const CellMap<dim> map = skeleton_.cell(side.cell).map;
    FaceSide across = side_across(cell, map, side);
    across.cell = index_of(neighbor);
    for (int k = 0; k + 1 < dim && neighbor->level() < cell->level(); ++k)
      across.axes[k].half = std::llround(map.origin()[side.axes[k].axis] / map.width()) % 2;
    skeleton_.faces_.push_back({{side, across}, cell->at_boundary(face) ? Face::Kind::periodic : Face::Kind::interior});
  }

  Skeleton& skeleton_;
  std::vector<CellIndex> indices_; ///< by deal.II's active cell index
};

template <int dim>
Skeleton<dim>::Skeleton(const Forest<dim>& forest)
    : domain_(&forest.domain()), triangulation_(&forest.triangulation()) {
  Builder builder(*this);
  builder.list_cells_and_faces();
  builder.list_half_faces();
  halo_ = builder.halo();
}

template class Skeleton<1>;
template class Skeleton<2>;
template class Skeleton<3>;

} // namespace ashlar
