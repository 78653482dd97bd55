#include "solvers/substructuring/traits.h"

#include "space/rigid_modes.h"
#include "space/samples.h"

namespace ashlar {
namespace {

bool is_cut(const Face& face, const std::vector<int>& parts) {
  return parts[face.sides().front().cell] != parts[face.sides().back().cell];
}

template <int dim>
Vector integrals_over_cuts(const Space<dim>& space, const std::vector<int>& parts) {
  const Skeleton<dim>& skeleton = space.skeleton();
  Vector integrals = space.zero();
  Samples<dim> samples;
  for (const Face& face : skeleton.faces()) {
    if (!is_cut(face, parts))
      continue;
    const int n = 1 + std::max(space.degree(face.both[0].cell), space.degree(face.both[1].cell));
    samples.reinit(skeleton.cell(face.both[0].cell).map, Grid(dim, face.both[0], n));
    for (const FaceSide& side : face.sides())
      if (skeleton.owns(side.cell))
        Grid(dim, side, n)
            .integrate(space.basis(side.cell), Grid::value, samples.weights().data(),
                       integrals.begin() + space.offset(side.cell));
  }
  return integrals;
}

/// With DG: the values on a coarse face whose fine neighbours are in several parts.
template <int dim>
void mark_torn_faces(const Space<dim>& space, CellIndex cell, const std::vector<int>& parts, double* marks) {
  std::array<std::optional<int>, 2 * dim> part_across;
  for (const HalfFace half : space.skeleton().faces_of(cell)) {
    const Face& face = space.skeleton().faces()[half.face];
    const FaceSide& own = face.both[half.side];
    const int part = parts[face.across(half.side).cell];
    if (std::exchange(part_across[own.number], part).value_or(part) != part)
      for (const int index : functions_on(space, own))
        marks[index] = 1;
  }
}

/// With continuity: the hanging edges and faces that go on in a sibling of another part.
template <int dim>
void mark_torn_entities(const Unknowns<dim>& unknowns, CellIndex cell, const std::vector<int>& parts,
                        double* marks) {
  const Space<dim>& space = unknowns.space();
  const Cell<dim>& place = space.skeleton().cell(cell);
  const Entities<dim>& entities = *unknowns.entities();
  const int n = space.basis(cell).size();
  for (const HalfFace half : space.skeleton().faces_of(cell)) {
    const Face& face = space.skeleton().faces()[half.face];
    const int axis = face.both[half.side].normal_axis();
    if (!is_cut(face, parts) || static_cast<int>(place.position[axis] % 2) == face.both[half.side].end())
      continue;
    for (int number = 0; number < Entities<dim>::per_cell; ++number) {
      const Entity entity = number;
      if (entity.along(axis) != Entity::whole ||
          entities.at(entities.number_of(cell), entity).level == place.level)
        continue;
      for (int i = 0; i < space.size(cell); ++i)
        if (entity.contains(Entity::of_function(
                dim, {i % n, dim > 1 ? i / n % n : 0, dim > 2 ? i / n / n % n : 0}, n - 1)))
          marks[i] = 1;
    }
  }
}

} // namespace

template <int dim>
SubstructureLayout layout_of(const Unknowns<dim>& unknowns, const Subdomains& subdomains) {
  std::vector<int> parts = subdomains.of_cell;
  const Space<dim>& space = unknowns.space();
  const Embedding* embedding = unknowns.embedding();
  parts.resize(space.skeleton().cell_count());
  space.skeleton().halo().share(parts);

  std::vector<double> torn(space.owned_size());
  for (const CellIndex cell : space.skeleton().owned_cells())
    if (embedding != nullptr)
      mark_torn_entities(unknowns, cell, parts, &torn[space.offset(cell)]);
    else
      mark_torn_faces(space, cell, parts, &torn[space.offset(cell)]);
  if (embedding != nullptr)
    torn = embedding->diagonal_of(torn.data());

  std::vector<UnknownTraits> traits;
  traits.reserve(unknowns.owned_size());
  for (std::size_t i = 0; i < unknowns.owned_size(); ++i)
    traits.push_back({.is_torn = torn[i] > 0});
  auto next = traits.begin();
  if (embedding != nullptr) {
    auto first = static_cast<int>(sum_before(std::ssize(traits), space.communicator()));
    for (const Embedding::Block& block : embedding->blocks()) {
      for (int i = 0; i < block.size; ++i)
        (next++)->block = block.dimension == 0 ? -1 : first;
      first += block.size;
    }
  } else {
    for (const CellIndex cell : space.skeleton().owned_cells())
      for (int i = 0; i < space.size(cell); ++i)
        (next++)->part = parts[cell];
  }
  std::vector<Vector> modes;
  if (space.components() == 1)
    modes.push_back(unknowns.restricted(integrals_over_cuts(space, parts)));
  else
    for (const Vector& mode : rigid_modes(space))
      modes.push_back(unknowns.of(mode));
  return {subdomains.count, std::move(traits), std::move(modes), space.communicator()};
}

template SubstructureLayout layout_of(const Unknowns<1>&, const Subdomains&);
template SubstructureLayout layout_of(const Unknowns<2>&, const Subdomains&);
template SubstructureLayout layout_of(const Unknowns<3>&, const Subdomains&);

} // namespace ashlar
