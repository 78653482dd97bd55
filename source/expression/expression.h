#pragma once

#include "expression/enclosure.h"

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ashlar {

namespace formula {
struct Node;
struct Program;
} // namespace formula

/// A scalar formula in x, y and z. Immutable, and cheap to copy.
class Expression {
public:
  Expression(double constant = 0);

  /// The exact partial derivative along axis 0, 1 or 2.
  Expression derivative(int axis) const;
  /// Its value, if it does not depend on the point.
  std::optional<double> constant() const;

  // Unlike in a parsed formula, a factor or numerator that is the constant 0 gives the constant 0.
  friend Expression operator+(const Expression& a, const Expression& b);
  friend Expression operator-(const Expression& a, const Expression& b);
  friend Expression operator*(const Expression& a, const Expression& b);
  friend Expression operator/(const Expression& a, const Expression& b);
  friend Expression operator-(const Expression& a);

  /// The graph behind it, for this module's own use.
  explicit Expression(std::shared_ptr<const formula::Node> node);
  const formula::Node& node() const { return *node_; }

private:
  std::shared_ptr<const formula::Node> node_;
};

/// `condition ? a : b`.
Expression select(const Expression& condition, const Expression& a, const Expression& b);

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

private:
  int dimension_;
  std::map<std::string, Expression, std::less<>> names_;
};

/// Several expressions compiled together, so that what they share is computed once.
class Evaluator {
public:
  Evaluator(int dimension, const std::vector<Expression>& outputs);

  /// `points` holds `dimension` coordinates per point; output k at point i goes to `values[i * outputs + k]`.
  /// Safe to call from several threads.
  void evaluate(std::span<const double> points, std::span<double> values) const;

  /// Encloses the outputs, given the coordinates' enclosures on some box. Returns a hash of the branches
  /// taken, which two boxes share if no switch lies between them. Safe to call from several threads.
  std::uint64_t enclose(std::span<const Enclosure> coordinates, std::span<Enclosure> outputs) const;
  /// Polynomials are never rough.
  bool is_polynomial() const;
  /// Whether it calls an app's C++ function, of which an enclosure knows only some samples.
  bool is_opaque() const;

private:
  std::shared_ptr<const formula::Program> program_;
};

} // namespace ashlar
