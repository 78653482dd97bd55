#pragma once

#include "adapt/data_error.h"
#include "weak/terms.h"

namespace ashlar {

/// What CellData and BoundaryData are to the built-in equation. An app may use a formula in any way, so here
/// its terms themselves are integrated by a CompositeRule wherever one of its formulas is rough.
template <int dim>
class RoughTerms {
public:
  RoughTerms(const WeakForm<dim>& form, const Skeleton<dim>& skeleton, WeakTerms<dim>& terms, double time)
      : form_(form), skeleton_(skeleton), terms_(terms), site_(terms.site()), time_(time) {}

  /// At the terms' present site, a cell or a boundary face. It replaces their residual by its projection, and
  /// adds what that leaves to the cell's error in each component. Returns whether anything is rough there.
  bool measure(std::span<const BoxNorm> norms, std::span<DataError> errors);

private:
  const Field<dim>* formulas_here();
  void project_terms(const Subdivision<dim>& subdivision, std::span<const BoxNorm> norms,
                     std::span<DataError> errors);
  bool measure_boundary_data(std::span<const BoxNorm> norms, std::span<DataError> errors);
  bool measure_other_clauses(std::span<const BoxNorm> norms, std::span<DataError> errors);
  /// The squared error of a remainder in the factor of a test function's value, or else of its gradient.
  double error_of(const typename CompositeRule<dim>::Remainder& left, const BoxNorm& norm,
                  bool tests_value) const;

  const WeakForm<dim>& form_;
  const Skeleton<dim>& skeleton_;
  WeakTerms<dim>& terms_;
  const Site<dim>& site_;
  double time_;
  /// All of the app's formulas as one field, by material and by boundary; none if all are polynomials.
  std::map<std::pair<unsigned, std::optional<unsigned>>, std::optional<Field<dim>>> formulas_;
};

} // namespace ashlar
