#pragma once

#include "expression/expression.h"
#include "expression/loops.h"

namespace ashlar::formula {

/// One argument or more; an operation with a `value` combines them in pairs from the left.
inline constexpr int any_arity = -1;

using Operands = std::span<const Expression>;

struct CppFunction;

/// An operator or a function: a row of the table in operations.cc.
struct Operation {
  std::string_view name;
  int arity = 0;
  bool commutes = false;

  /// Set if it is only a way to write other operations, in which case the rest is not.
  Expression (*expand)(Operands) = nullptr;

  double (*value)(const std::array<double, max_operands>&) = nullptr;
  Loops loops{};

  // With neither of these, it is piecewise constant.
  /// Its derivative by each operand.
  std::vector<Expression> (*partials)(Operands, const Expression& result) = nullptr;
  /// If it picks one of its last two operands: the condition for the former.
  Expression (*picks_former)(Operands) = nullptr;
  /// If it is an app's function of the coordinates, which stands in for all the above.
  const CppFunction* function = nullptr;
};

/// Null if there is none.
const Operation* find_operation(std::string_view name);
const Operation& operation_named(std::string_view name);

/// The operations that users call by name.
std::vector<std::string_view> function_names();

} // namespace ashlar::formula
