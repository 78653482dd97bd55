#pragma once

#include "expression/expression.h"
#include "expression/operations.h"

namespace ashlar::formula {

/// A constant, a coordinate or an operation. Nodes are shared between formulas, and chains of them can be as
/// long as the text, so nothing may recurse along them.
struct Node {
  explicit Node(double constant) : value(constant) {}
  Node(const Operation& applied, std::vector<Expression> arguments);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();

  const Operation* operation = nullptr; ///< none for constants and coordinates
  std::vector<Expression> operands;
  double value = 0;  ///< of a constant
  unsigned axes = 0; ///< a bit for each coordinate that occurs in it; none only in constants
};

Expression coordinate(int axis);

/// Simplifies only in ways that keep NaN, since users' own formulas come through here.
Expression make(const Operation& operation, std::vector<Expression> operands);

template <typename... Operands>
Expression call(std::string_view name, const Operands&... operands) {
  return make(operation_named(name), {Expression(operands)...});
}

/// Each node under `roots` in which one of `axes` occurs, once, and after its operands.
std::vector<const Expression*> bottom_up(std::span<const Expression> roots, unsigned axes = ~0U);

} // namespace ashlar::formula
