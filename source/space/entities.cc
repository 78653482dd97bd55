#include "space/entities.h"

namespace ashlar {
namespace {

Home own_home(int dim, int cell, int level, Entity entity, int degree) {
  Home home{cell, static_cast<std::uint8_t>(level), entity, {}, static_cast<std::uint8_t>(degree)};
  for (int axis = 0; axis < dim; ++axis)
    if (entity.along(axis) == Entity::whole)
      home.axes[axis] = {static_cast<std::int8_t>(axis), 0, Home::Axis::unit};
  return home;
}

/// An entity of a face, as one side's cell has it: the entity that holds it, and where it lies in there.
struct Sighting {
  Entity entity;
  std::array<int, 2> axes{};
  std::array<Interval, 2> pieces{};

  Sighting(int dim, const FaceSide& side, Entity of_face)
      : entity(Entity().with(side.normal_axis(), side.end() == 0 ? Entity::lower : Entity::upper)) {
    for (int k = 0; k + 1 < dim; ++k) {
      Interval& piece = pieces[k] = side.axes[k].interval();
      if (of_face.along(k) != Entity::whole)
        piece.from = piece.to = of_face.along(k) == Entity::lower ? piece.from : piece.to;
      axes[k] = side.axes[k].axis;
      const bool is_at_end = piece.from == piece.to && piece.from != 0.5;
      entity = entity.with(axes[k], !is_at_end        ? Entity::whole
                                    : piece.from == 0 ? Entity::lower
                                                      : Entity::upper);
    }
  }
};

/// Moves a home from one cell's coordinates to those of the cell across the face.
void take_over(int dim, const Home& offer, const Sighting& giver, Home& home, const Sighting& taker) {
  std::tie(home.cell, home.level, home.entity, home.axes) =
      std::tie(offer.cell, offer.level, offer.entity, offer.axes);
  for (Home::Axis& axis : home.axes) {
    if (axis.source < 0)
      continue;
    const int k = dim == 3 && giver.axes[1] == axis.source ? 1 : 0;
    const Interval piece = taker.pieces[k];
    const bool is_point = piece.from == piece.to;
    const auto place = [&](double t) {
      const double on_face = is_point ? 0 : (t - piece.from) / (piece.to - piece.from);
      return static_cast<std::int8_t>(axis.from + (axis.to - axis.from) * giver.pieces[k].at(on_face));
    };
    axis = {static_cast<std::int8_t>(is_point ? -1 : taker.axes[k]), place(0), place(1)};
  }
}

/// Each returns whether it changed anything.
/// @{
bool fix(std::span<Home> homes, Entity entity) {
  if (homes[entity.number()].is_fixed)
    return false;
  for (int other = 0; other < std::ssize(homes); ++other)
    homes[other].is_fixed |= entity.contains(other);
  return true;
}

/// A trace has one degree, so an entity's boundary can have no higher one.
bool lower_degree(std::span<Home> homes, Entity entity, std::uint8_t degree) {
  if (entity.dimension() == 0 || homes[entity.number()].degree <= degree)
    return false;
  for (int other = 0; other < std::ssize(homes); ++other)
    if (entity.contains(other))
      homes[other].degree = std::min(homes[other].degree, degree);
  return true;
}

bool learn(int dim, std::span<const Home> givers, const Sighting& giver, std::span<Home> takers,
           const Sighting& taker) {
  const Home offer = givers[giver.entity.number()];
  Home& home = takers[taker.entity.number()];
  const int excess = giver.entity.dimension() - taker.entity.dimension();
  bool has_changed = excess >= 0 && offer.precedes(home);
  if (has_changed)
    take_over(dim, offer, giver, home, taker);
  if (excess == 0) {
    has_changed |= lower_degree(takers, taker.entity, offer.degree);
    has_changed |= offer.is_fixed && fix(takers, taker.entity);
  }
  return has_changed;
}
/// @}

/// For each entity of a face, on both sides. Meshes have few kinds of faces.
const std::vector<std::array<Sighting, 2>>& sightings_of(int dim, const Face& face) {
  int kind = dim;
  for (const FaceSide& side : face.both) {
    kind = kind * 6 + side.number;
    for (const FaceAxis& axis : side.axes)
      kind = ((kind * 3 + axis.axis) * 3 + axis.half + 1) * 2 + (axis.reversed ? 1 : 0);
  }
  static const Memo<int, std::vector<std::array<Sighting, 2>>> known;
  return known.get(kind, [&] {
    std::vector<std::array<Sighting, 2>> sightings;
    sightings.reserve(kernels::power(3, dim - 1));
    for (int entity = 0; entity < kernels::power(3, dim - 1); ++entity)
      sightings.push_back({{{dim, face.both[0], entity}, {dim, face.both[1], entity}}});
    return sightings;
  });
}

} // namespace

Entity Entity::of_function(int dim, const std::array<int, 3>& index, int degree) {
  int number = 0;
  for (int axis = dim - 1; axis >= 0; --axis)
    number = 3 * number + (index[axis] == 0 ? lower : index[axis] == degree ? upper : whole);
  return number;
}

bool Entity::contains(Entity other) const {
  for (int axis = 0; axis < 3; ++axis)
    if (along(axis) != whole && along(axis) != other.along(axis))
      return false;
  return true;
}

template <int dim>
Entities<dim>::Entities(const Space<dim>& space, const FaceTest& is_fixed)
    : first_cell_(static_cast<int>(sum_before(space.skeleton().owned_count(), space.communicator()))),
      homes_(space.skeleton().cell_count()) {
  const Skeleton<dim>& skeleton = space.skeleton();
  for (const CellIndex cell : skeleton.owned_cells())
    for (int entity = 0; entity < per_cell; ++entity)
      homes_[cell][entity] =
          own_home(dim, number_of(cell), skeleton.cell(cell).level, entity, space.degree(cell));
  const Entity middle = (kernels::power(3, dim - 1) - 1) / 2;
  for (const Face& face : skeleton.faces())
    if (face.at_boundary() && is_fixed(face))
      fix(homes_[face.both[0].cell], Sighting(dim, face.both[0], middle).entity);

  agree(skeleton);
  homes_.resize(skeleton.owned_count());
  number(space.communicator());
  fetch_hosts(space.communicator());
}

/// The cells around an entity are joined by faces, so a few sweeps over those take the news all the way
/// round.
template <int dim>
void Entities<dim>::agree(const Skeleton<dim>& skeleton) {
  for (bool has_changed = true; mpi::logical_or(has_changed, skeleton.communicator());) {
    has_changed = false;
    skeleton.halo().share(homes_);
    for (const Face& face : skeleton.faces()) {
      if (face.at_boundary())
        continue;
      for (const std::array<Sighting, 2>& seen : sightings_of(dim, face))
        for (const int s : {0, 1})
          if (skeleton.owns(face.both[s].cell))
            has_changed |=
                learn(dim, homes_[face.both[1 - s].cell], seen[1 - s], homes_[face.both[s].cell], seen[s]);
    }
  }
}

template <int dim>
void Entities<dim>::number(MPI_Comm communicator) {
  const auto for_each_host = [&](const auto& visit) {
    for (CellIndex cell = 0; cell < homes_.size(); ++cell)
      for (int entity = 0; entity < per_cell; ++entity)
        if (is_host(number_of(cell), entity))
          visit(homes_[cell][entity]);
  };
  for_each_host([&](const Home& host) { owned_sizes_[host.is_fixed ? 1 : 0] += host.size(); });
  std::array<int, 2> next{};
  for (const int kind : {0, 1})
    next[kind] = static_cast<int>(sum_before(static_cast<std::int64_t>(owned_sizes_[kind]), communicator));
  for_each_host([&](Home& host) {
    int& first = next[host.is_fixed ? 1 : 0];
    host.first = std::exchange(first, first + host.size());
  });
}

/// A host's boundary has homes of its own, which may be on yet other ranks.
template <int dim>
void Entities<dim>::fetch_hosts(MPI_Comm communicator) {
  std::vector<std::int64_t> wanted;
  const auto want_host_of = [&](const Home& home) {
    for (int entity = 0; entity < per_cell && !owns(home.cell); ++entity)
      if (const std::int64_t key = std::int64_t(home.cell) * per_cell + entity;
          home.entity.contains(entity) && foreign_.try_emplace(key).second)
        wanted.push_back(key);
  };
  for (const Homes& homes : homes_)
    std::ranges::for_each(homes, want_host_of);

  const std::vector<std::int64_t> first_cells = first_of_each_rank(homes_.size(), communicator);
  while (mpi::logical_or(!wanted.empty(), communicator)) {
    const std::vector<std::int64_t> keys = std::exchange(wanted, {});
    std::vector<int> ranks(keys.size());
    std::ranges::transform(keys, ranks.begin(), [&](std::int64_t key) {
      return std::ranges::upper_bound(first_cells, key / per_cell) - first_cells.begin() - 1;
    });
    const std::vector<Home> answers = Routing(ranks, communicator).ask(keys, [&](std::int64_t key) {
      return homes_[key / per_cell - first_cell_][key % per_cell];
    });
    for (std::size_t k = 0; k < keys.size(); ++k)
      want_host_of(foreign_[keys[k]] = answers[k]);
  }
}

template <int dim>
const Home& Entities<dim>::at(int cell, Entity entity) const {
  return owns(cell) ? homes_[cell - first_cell_][entity.number()]
                    : foreign_.at(std::int64_t(cell) * per_cell + entity.number());
}

template class Entities<1>;
template class Entities<2>;
template class Entities<3>;

} // namespace ashlar
