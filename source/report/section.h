#pragma once

#include "mesh/cell_map.h"

#include <boost/container/static_vector.hpp>

#include <string>
#include <vector>

namespace ashlar {

/// A point of a picture. A 1D mesh is drawn as a strip from 0 to 1.
using Spot = std::array<double, 2>;

/// Where a 3D mesh is cut. The default leaves a 2D mesh as it is.
struct Plane {
  int normal = 2;
  double at = 0;

  /// The axis of space that an axis of the picture shows.
  int axis(int k) const { return k < normal ? k : k + 1; }
  template <int dim>
  Spot project(const dealii::Point<dim>& point) const {
    return {point[axis(0)], dim > 1 ? point[axis(1)] : 0.5};
  }
};

/// The polygon that a cell shows in a picture: all of it, or in 3D what the plane cuts.
template <int dim>
class Section {
public:
  struct Corner {
    dealii::Point<dim> unit;
    Spot spot;
  };

  Section(const CellMap<dim>& map, const Plane& plane);

  bool is_empty() const { return corners_.empty(); }
  /// In the order in which they go round.
  std::span<const Corner> corners() const { return {corners_.data(), corners_.size()}; }
  Spot center() const;
  double size() const;
  /// How finely coordinates must be given for the cell to keep its shape.
  double resolution() const;

  /// The point of the plane near these unit coordinates; on a face of the cell, it stays there.
  Corner at(dealii::Point<dim> unit) const;
  /// Into how many straight pieces its edges must be cut to look right.
  int pieces() const;
  /// The edge that starts at a corner, with both its ends.
  std::vector<Spot> edge(std::size_t corner, int pieces) const;
  std::vector<Spot> outline() const;

private:
  void cut(std::span<const dealii::Point<dim>> vertices);

  const CellMap<dim>* map_;
  Plane plane_;
  boost::container::static_vector<Corner, 12> corners_;
};

/// Exact at the ends, and where they agree.
template <int dim>
dealii::Point<dim> between(const dealii::Point<dim>& from, const dealii::Point<dim>& to, double share) {
  return share == 1 ? to : from + share * (to - from);
}

/// Appends each number and a blank, with no more digits than `resolution` asks for.
void append_rounded(std::string& text, std::span<const double> numbers, double resolution);
void append_rounded(std::string& text, std::span<const Spot> spots, double resolution);

} // namespace ashlar
