#pragma once

#include "expression/expression.h"
#include "space/samples.h"

#include <string>

namespace ashlar {

/// Such as `(0.5, 1)`.
template <int dim>
std::string to_text(const dealii::Point<dim>& point);

/// One of the user's formulas, with one or several components. Results run point by point. A value that is
/// not finite throws InputError, naming the parameter and the point.
template <int dim>
class Field {
public:
  /// `place` begins the messages.
  Field(const std::vector<Expression>& components, std::string place);

  int components() const { return components_; }
  bool is_constant() const { return !constant_.empty(); }
  bool is_zero() const;
  const std::string& place() const { return place_; }

  /// See Evaluator.
  /// @{
  bool is_polynomial() const { return evaluator_.is_polynomial(); }
  bool is_opaque() const { return evaluator_.is_opaque(); }
  std::uint64_t enclose(const std::array<Enclosure, dim>& coordinates, std::span<Enclosure> values) const {
    return evaluator_.enclose(coordinates, values);
  }
  /// @}

  /// Of the first component.
  double at(const dealii::Point<dim>& point) const;
  void sample(const Samples<dim>& samples, std::vector<double>& values) const;
  /// The same, but on a face the limit from inside the cell, so that a formula may jump there.
  void sample_from_inside(const Samples<dim>& samples, std::vector<double>& values) const;

private:
  void evaluate(std::span<const dealii::Point<dim>> points, std::vector<double>& values) const;
  void expect_finite(std::span<const dealii::Point<dim>> points, const std::vector<double>& values) const;

  int components_;
  std::vector<double> constant_;
  Evaluator evaluator_;
  std::string place_;
};

} // namespace ashlar
