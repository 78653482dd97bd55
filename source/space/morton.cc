#include "space/morton.h"


namespace ashlar {
namespace {

/// The tree, and the place within it.
template <int dim>
auto place_on_curve(const Skeleton<dim>& skeleton, CellIndex cell) {
  const CellMap<dim>& map = skeleton.cell(cell).map;
  if constexpr (dim == 1) {
    return map.center()[0];
  } else {
    constexpr int levels = Forest<dim>::deepest_level;
    std::uint64_t code = 0;
    for (int axis = 0; axis < dim; ++axis) {
      const auto coordinate = static_cast<std::uint64_t>(std::ldexp(map.origin()[axis], levels));
      for (int bit = 0; bit < levels; ++bit)
        code |= (coordinate >> bit & 1U) << (dim * bit + axis);
    }
    // A distributed triangulation numbers its coarse cells in the order of their trees.
    return std::pair(skeleton.iterator(cell)->id().get_coarse_cell_id(), code);
  }
}

} // namespace

template <int dim>
std::vector<CellIndex> morton_order(const Skeleton<dim>& skeleton) {
  std::vector<decltype(place_on_curve(skeleton, 0))> places;
  std::vector<CellIndex> order;
  for (const CellIndex cell : skeleton.owned_cells()) {
    places.push_back(place_on_curve(skeleton, cell));
    order.push_back(cell);
  }
  std::ranges::sort(order, {}, [&](CellIndex cell) { return places[cell]; });
  return order;
}

template std::vector<CellIndex> morton_order(const Skeleton<1>&);
template std::vector<CellIndex> morton_order(const Skeleton<2>&);
template std::vector<CellIndex> morton_order(const Skeleton<3>&);

} // namespace ashlar
