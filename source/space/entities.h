#pragma once

#include "kernels/tensor_product.h"
#include "space/space.h"

#include <functional>
#include <unordered_map>

namespace ashlar {

/// A vertex, an edge, a face or the inside of a cell: along each axis, the lower end, the whole, or the
/// upper.
class Entity {
public:
  enum Part : std::uint8_t { lower, whole, upper };

  constexpr Entity(int number = 0) : number_(static_cast<std::uint8_t>(number)) {}
  /// The one that a function belongs to, in a basis whose first and last functions are those of the ends.
  static Entity of_function(int dim, const std::array<int, 3>& index, int degree);

  int number() const { return number_; }
  Part along(int axis) const { return Part(number_ / kernels::power(3, axis) % 3); }
  Entity with(int axis, Part part) const { return number_ + (part - along(axis)) * kernels::power(3, axis); }
  int dimension() const { return int(along(0) == whole) + int(along(1) == whole) + int(along(2) == whole); }
  /// Whether `other` is this one, or lies on its boundary.
  bool contains(Entity other) const;

  auto operator<=>(const Entity&) const = default;

private:
  std::uint8_t number_;
};

/// Where an entity's functions are decided: at the entity of the coarsest and first cell that holds it. That
/// host is the same entity, or if this one hangs, a larger one.
struct Home {
  /// Where the entity lies along one of the host cell's axes.
  struct Axis {
    static constexpr int unit = 64;
    std::int8_t source = -1; ///< the entity's own axis that runs along it, if any
    std::int8_t from = 0;
    std::int8_t to = 0;

    Interval interval() const { return {double(from) / unit, double(to) / unit}; }
  };

  int cell = 0; ///< by its global number
  std::uint8_t level = 0;
  Entity entity;
  std::array<Axis, 3> axes{};
  std::uint8_t degree = 0;
  bool is_fixed = false;
  /// At a host: the number of its first unknown, among the fixed or the free ones.
  int first = -1;

  bool precedes(const Home& other) const {
    return std::tie(level, cell, entity) < std::tie(other.level, other.cell, other.entity);
  }
  int size() const { return kernels::power(degree - 1, entity.dimension()); }
};

/// The entities of a mesh, each with the highest degree that keeps functions continuous, and numbers for
/// their unknowns. They are found from the list of faces alone, so they hold on any partition, and across
/// hanging, twisted and periodic faces.
template <int dim>
class Entities {
public:
  static constexpr int per_cell = kernels::power(3, dim);
  using FaceTest = std::function<bool(const Face&)>;

  /// All of a boundary face is fixed if `is_fixed` says so. Collective.
  Entities(const Space<dim>& space, const FaceTest& is_fixed);

  int number_of(CellIndex cell) const { return first_cell_ + static_cast<int>(cell); }
  /// By the cell's global number: that of an owned cell, or of a host, for the host and its boundary.
  const Home& at(int cell, Entity entity) const;
  bool is_host(int cell, Entity entity) const {
    return at(cell, entity).cell == cell && at(cell, entity).entity == entity;
  }
  /// The unknowns of this rank's hosts.
  std::size_t owned_size(bool fixed) const { return owned_sizes_[fixed ? 1 : 0]; }

private:
  using Homes = std::array<Home, per_cell>;

  bool owns(int cell) const { return cell >= first_cell_ && cell < first_cell_ + std::ssize(homes_); }
  void agree(const Skeleton<dim>& skeleton);
  void number(MPI_Comm communicator);
  void fetch_hosts(MPI_Comm communicator);

  int first_cell_;
  std::vector<Homes> homes_;
  std::unordered_map<std::int64_t, Home> foreign_;
  std::array<std::size_t, 2> owned_sizes_{};
};

} // namespace ashlar
