#pragma once

#include "forms/form.h"

namespace ashlar {

/// The tolerance of `Adaptation/Goal`, if it has one.
std::optional<double> goal_tolerance(const Parameters& parameters);

/// The number that `Adaptation/Goal` names: a point value, a weighted integral, or a boundary's flux.
template <int dim>
class Quantity {
public:
  /// Nothing if there is no goal. `exact` is the exact solution, or null. Collective, and throws InputError.
  static std::optional<Quantity> read(const Parameters& parameters, const Field<dim>* exact,
                                      const Skeleton<dim>& skeleton);

  /// Of a flux: its index among the domain's boundaries.
  std::optional<int> boundary() const { return boundary_; }
  /// Of the others: the quantity of each of the space's functions. Collective.
  Vector functional(const Space<dim>& space) const;
  /// What the quadrature of a rough weight changes the quantity of a function by: each owned cell's share of
  /// an estimate. Collective.
  std::vector<double> quadrature_errors(const Space<dim>& space, const Vector& function) const;
  std::optional<double> exact_value() const { return exact_value_; }

private:
  Quantity() = default;
  void read_point(const Parameters& parameters, const Field<dim>* exact, const Skeleton<dim>& skeleton);
  void read_boundary(const Parameters& parameters, const Skeleton<dim>& skeleton);

  dealii::Point<dim> point_;
  std::optional<Field<dim>> weight_;
  std::optional<int> boundary_;
  std::optional<double> exact_value_;
};

} // namespace ashlar
