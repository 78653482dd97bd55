#pragma once

#include "expression/expression.h"
#include "expression/loops.h"

#include <cstdint>

namespace ashlar::formula {

/// A register, which holds a value for each point of a block, or an entry of `Program::constants`.
struct Slot {
  bool is_constant = false;
  std::uint32_t index = 0;

  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler's own
  auto operator<=>(const Slot&) const = default;
};

struct Operation;
struct EnclosureRule;

struct Instruction {
  Loop loop;
  std::uint32_t result;
  /// Those that the operation lacks are register 0.
  std::array<Slot, max_operands> operands;
  const Operation* operation;
  const EnclosureRule* rule;
};

/// Straight-line code that expects the coordinates in its first registers.
struct Program {
  std::size_t dimension = 0;
  std::size_t registers = 0;
  std::vector<double> constants;
  std::vector<Instruction> instructions;
  std::vector<Slot> outputs;
  bool is_polynomial = true;
  bool is_opaque = false;
};

/// Equal subexpressions become one instruction, and a register is used again once its value is dead.
Program compile(int dimension, std::span<const Expression> outputs);

} // namespace ashlar::formula
