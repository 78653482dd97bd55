#include "space/skeleton.h"

#include <bit>
#include <map>

namespace ashlar {

template <int dim>
CurveKey Cell<dim>::key() const {
  if constexpr (dim == 1) {
    const double x = map.center()[0];
    const auto bits = std::bit_cast<std::uint64_t>(x);
    return {std::signbit(x) ? ~bits : bits | std::uint64_t(1) << 63U, 0}; // ordered like the numbers
  }
  std::uint64_t code = 0;
  for (int axis = 0; axis < dim; ++axis)
    for (int bit = 0; bit < level; ++bit)
      code |= std::uint64_t(position[axis] >> bit & 1U) << (dim * bit + axis);
  return {tree, code << dim * (Forest<dim>::deepest_level - level)};
}

template <int dim>
Cell<dim> Skeleton<dim>::cell_from(const CellRecord& record) const {
  Cell<dim> cell{record, domain().map(record.coarse_cell)};
  for (int bit = record.level - 1; bit >= 0; --bit) {
    unsigned child = 0;
    for (int axis = 0; axis < dim; ++axis)
      child |= (record.position[axis] >> bit & 1U) << axis;
    cell.map = cell.map.child(child);
  }
  return cell;
}

template <int dim>
Skeleton<dim>::Skeleton(const Skeleton& of_forest, const std::vector<int>& owners)
    : forest_(of_forest.forest_), follows_forest_(false) {
  std::vector<CellRecord> records(of_forest.cells_.begin(), of_forest.cells_.end());
  for (const CellIndex cell : of_forest.owned_cells())
    records[cell].owner = owners[cell];
  of_forest.halo().share(records);

  // A face goes with each of its cells, but only once to a rank that gets both.
  struct Parcel {
    Face face;
    std::array<CellRecord, 2> cells;
  };
  std::vector<Parcel> parcels;
  std::vector<int> destinations;
  for (const CellIndex cell : of_forest.owned_cells())
    for (const HalfFace half : of_forest.faces_of(cell)) {
      const Face& face = of_forest.faces_[half.face];
      const Parcel parcel{face, {records[face.sides().front().cell], records[face.sides().back().cell]}};
      if (half.side == 0 || parcel.cells[0].owner != parcel.cells[1].owner) {
        parcels.push_back(parcel);
        destinations.push_back(owners[cell]);
      }
    }
  parcels = Routing(destinations, communicator()).send(parcels);
  records.resize(of_forest.owned_count());
  records = Routing(owners, communicator()).send(records);

  // Cells arrive in the forest's order, which keeps neighbours close in memory.
  const auto name = [](const CellRecord& record) {
    return std::pair(record.forest_rank, record.forest_index);
  };
  owned_count_ = records.size();
  for (const CellRecord& record : records)
    cells_.push_back(cell_from(record));
  std::map<std::pair<int, CellIndex>, CellIndex> ghosts;
  const auto index_of = [&, rank = rank_in(communicator())](const CellRecord& record) -> CellIndex {
    if (record.owner == rank)
      return std::ranges::lower_bound(records, name(record), {}, name) - records.begin();
    const auto [ghost, is_new] = ghosts.try_emplace(name(record), cell_count());
    if (is_new)
      cells_.push_back(cell_from(record));
    return ghost->second;
  };
  for (Parcel& parcel : parcels) {
    for (int side = 0; side < parcel.face.side_count(); ++side)
      parcel.face.both[side].cell = index_of(parcel.cells[side]);
    faces_.push_back(parcel.face);
  }
  link();
}

template <int dim>
void Skeleton<dim>::link() {
  list_half_faces();
  find_halo();
}

template <int dim>
void Skeleton<dim>::list_half_faces() {
  const auto for_each_half = [&](const auto& action) {
    for (std::uint32_t f = 0; f < faces_.size(); ++f)
      for (int side = 0; side < faces_[f].side_count(); ++side)
        if (const CellIndex cell = faces_[f].both[side].cell; owns(cell))
          action(cell, HalfFace{f & 0x7fffffffU, side & 1U});
  };
  std::vector<std::uint32_t>& first = first_half_face_;
  first.assign(owned_count_ + 2, 0);
  for_each_half([&](CellIndex cell, HalfFace) { ++first[cell + 2]; });
  std::partial_sum(first.begin(), first.end(), first.begin());
  half_faces_.resize(first.back());
  for_each_half([&](CellIndex cell, HalfFace half) { half_faces_[first[cell + 1]++] = half; });
}

template <int dim>
void Skeleton<dim>::find_halo() {
  using Ordered = std::map<std::pair<CurveKey, int>, Halo::Contact>;
  std::map<int, std::array<Ordered, 2>> by_rank;
  for (const Face& face : faces_)
    for (const FaceSide& ghost : face.sides())
      if (!owns(ghost.cell))
        for (const FaceSide& side : face.sides())
          by_rank[cells_[ghost.cell].owner][&side == &ghost ? 1 : 0].emplace(
              std::pair(cells_[side.cell].key(), side.number), Halo::Contact{side.cell, side.number});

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
  halo_ = {neighbors, communicator()};
}

template struct Cell<1>;
template struct Cell<2>;
template struct Cell<3>;
template class Skeleton<1>;
template class Skeleton<2>;
template class Skeleton<3>;

} // namespace ashlar
