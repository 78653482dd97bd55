#pragma once

#include "forms/field.h"
#include "mesh/domain.h"

#include <boost/container/static_vector.hpp>

namespace ashlar {

/// Part of the unit cell. On a face, the interval across it is a point.
template <int dim>
using UnitBox = std::array<Interval, dim>;

/// The whole cell, or one of its faces.
template <int dim>
UnitBox<dim> unit_box(std::optional<int> face = {});

/// The coordinates on the inside of a box, so that a formula may jump at its edge; or with that edge.
template <int dim>
std::array<Enclosure, dim> coordinates_on(const CellMap<dim>& map, const UnitBox<dim>& box,
                                          bool has_edge = false);

/// A cell or a boundary face, cut into boxes on which Gauss's rule sees all that some formulas hold.
///
/// Enclosures tell where a formula is rough, and across which axis. The roughest box is halved along that
/// axis, again and again, until none is left or a budget is spent. A layer along an axis thus takes a few
/// dozen boxes however thin it is.
template <int dim>
class Subdivision {
public:
  struct Piece {
    UnitBox<dim> box;
    /// Of each field's components, one field after another.
    std::vector<Enclosure> values;

    bool is_rough() const {
      return std::ranges::any_of(values, [](const Enclosure& value) { return value.roughness() > 0; });
    }
  };

  /// The fields must outlive this.
  Subdivision(const Domain<dim>& domain, const CellMap<dim>& map, std::optional<int> face,
              std::initializer_list<const Field<dim>*> fields);

  const CellMap<dim>& map() const { return map_; }
  std::optional<int> face() const { return face_; }
  /// None if all fields are smooth on the whole.
  const std::vector<Piece>& pieces() const { return pieces_; }
  int field_count() const { return static_cast<int>(fields_.size()); }
  const Field<dim>& field(int number) const { return *fields_[number]; }
  bool is_needed() const { return !pieces_.empty(); }

  /// A field is given by its place in the list. These need pieces.
  /// @{
  std::span<const Enclosure> values_of(int field, const Piece& piece) const {
    return std::span(piece.values).subspan(first_value_[field], fields_[field]->components());
  }
  bool is_rough(int field) const;
  bool has_jump(int field) const { return has_jump_[field]; }
  /// Whether it jumps, or the whole's Gauss points miss nearly all of its variation. Samples are then a
  /// matter of luck, and a mean stands for it better.
  bool defies_sampling(int field) const;
  /// Whether a field is unbounded on the piece, as far as enclosures tell.
  bool has_pole(const Piece& piece) const;
  bool has_pole() const {
    return std::ranges::any_of(pieces_, [&](const Piece& piece) { return has_pole(piece); });
  }
  /// Whether any field is rough across that axis.
  bool varies_along(int axis) const;
  /// @}

private:
  void enclose(Piece& piece) const;
  void bisect(std::size_t budget, const PerAxis& widest);
  std::pair<double, int> urgency_of(const Piece& piece, const PerAxis& widest);
  std::vector<std::uint64_t> branches_at(int field, const Piece& piece, std::span<const double> places) const;
  bool confirm_fronts(int field);

  CellMap<dim> map_;
  std::optional<int> face_;
  boost::container::static_vector<const Field<dim>*, 4> fields_;
  boost::container::static_vector<int, 5> first_value_{0};
  std::array<bool, 4> has_jump_{};
  bool is_opaque_ = false;
  Piece whole_;
  std::vector<Piece> pieces_;
  /// For each value, a size that it is known to reach somewhere.
  std::vector<double> scales_;
};

} // namespace ashlar
