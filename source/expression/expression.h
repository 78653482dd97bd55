#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ashlar {

/// A scalar formula in x, y and z. Immutable, and cheap to copy.
class Expression {
public:
  Expression(double constant = 0);

  /// The exact partial derivative along axis 0, 1 or 2.
  Expression derivative(int axis) const;
  /// Its value, if it does not depend on the point.
  std::optional<double> constant() const;

  friend Expression operator+(const Expression& a, const Expression& b);
  friend Expression operator-(const Expression& a, const Expression& b);
  friend Expression operator*(const Expression& a, const Expression& b);
  friend Expression operator/(const Expression& a, const Expression& b);
  friend Expression operator-(const Expression& a);
};

/// A scalar (rank 0), a vector `[a, b]` (rank 1) or a matrix `[[a, b], [c, d]]` (rank 2), row by row.
struct ExpressionArray {
  int rank = 0;
  std::vector<Expression> entries;
};

/// The names that formulas may use: the coordinates of one dimension, constants, and the user's definitions.
/// Mistakes throw InputError with the cause and the position in the text; the caller adds file and key.
class Scope {
public:
  /// `definitions` is `name = expression; ...`.
  explicit Scope(int dimension, std::string_view definitions = "");

  Expression parse(std::string_view text) const;
  /// Vectors and matrices must have the scope's dimension.
  ExpressionArray parse_array(std::string_view text) const;
  /// `[a, b, ...]` with exactly `size` entries.
  std::vector<Expression> parse_list(std::string_view text, int size) const;
};

/// Several expressions compiled together, so that what they share is computed once.
class Evaluator {
public:
  Evaluator(int dimension, const std::vector<Expression>& outputs);

  /// `points` holds `dimension` coordinates per point; output k at point i goes to `values[i * outputs + k]`.
  /// Safe to call from several threads.
  void evaluate(std::span<const double> points, std::span<double> values) const;
};

} // namespace ashlar
