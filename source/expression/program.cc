#include "expression/program.h"

#include "expression/enclosure_rules.h"
#include "expression/graph.h"

#include <bit>
#include <stdexcept>
#include <unordered_map>

namespace ashlar::formula {

namespace {

/// Writes a program in which each distinct value has a register of its own.
class ValueNumbering {
public:
  ValueNumbering(int dimension, std::span<const Expression> outputs) {
    program_.dimension = program_.registers = dimension;
    for (const Expression* expression : bottom_up(outputs)) {
      const Node& node = expression->node();
      registers_[&node] = node.operation == nullptr ? std::countr_zero(node.axes) : emit(node);
    }
    for (const Expression& output : outputs)
      program_.outputs.push_back(slot_of(output));
  }

  Program take() { return std::move(program_); }

private:
  using Computation = std::pair<const Operation*, std::array<Slot, max_operands>>;

  std::uint32_t emit(const Node& node) {
    std::array<Slot, max_operands> operands{};
    unsigned constant_operands = 0;
    for (std::size_t k = 0; k < node.operands.size(); ++k) {
      operands[k] = slot_of(node.operands[k]);
      constant_operands |= operands[k].is_constant ? 1U << k : 0;
    }
    if (node.operation->commutes && constant_operands == 0 && operands[1] < operands[0])
      std::swap(operands[0], operands[1]);

    const auto [entry, is_new] = computed_.try_emplace({node.operation, operands}, program_.registers);
    if (is_new) {
      const EnclosureRule& rule = enclosure_rule_of(*node.operation);
      program_.instructions.push_back(
          {node.operation->loops[constant_operands], entry->second, operands, node.operation, &rule});
      program_.is_polynomial &=
          rule.is_polynomial || (node.operation->name == "/" && operands[1].is_constant);
      program_.is_opaque |= node.operation->function != nullptr;
      ++program_.registers;
    }
    return entry->second;
  }

  Slot slot_of(const Expression& expression) {
    const std::optional<double> constant = expression.constant();
    if (!constant)
      return {false, registers_.at(&expression.node())};
    const auto [entry, is_new] =
        constants_.try_emplace(std::bit_cast<std::uint64_t>(*constant), program_.constants.size());
    if (is_new)
      program_.constants.push_back(*constant);
    return {true, entry->second};
  }

  Program program_;
  std::unordered_map<const Node*, std::uint32_t> registers_;
  std::unordered_map<std::uint64_t, std::uint32_t> constants_;
  std::map<Computation, std::uint32_t> computed_;
};

/// Going backwards, a value takes a register where it is last read and frees it where it is computed.
void reuse_registers(Program& program) {
  std::vector<std::optional<std::uint32_t>> register_of(program.registers);
  for (std::uint32_t axis = 0; axis < program.dimension; ++axis)
    register_of[axis] = axis;
  program.registers = program.dimension;

  std::vector<std::uint32_t> vacant;
  const auto assign = [&](Slot& slot) {
    if (slot.is_constant)
      return;
    std::optional<std::uint32_t>& assigned = register_of[slot.index];
    if (!assigned) {
      if (vacant.empty())
        vacant.push_back(program.registers++);
      assigned = vacant.back();
      vacant.pop_back();
    }
    slot.index = *assigned;
  };

  for (Slot& output : program.outputs)
    assign(output);
  // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot parse std::views
  for (auto step = program.instructions.rbegin(); step != program.instructions.rend(); ++step) {
    step->result = register_of[step->result].value();
    vacant.push_back(step->result);
    for (Slot& operand : step->operands)
      assign(operand);
  }
}

} // namespace

Program compile(int dimension, std::span<const Expression> outputs) {
  if (dimension < 1 || dimension > 3)
    throw std::invalid_argument("formulas are evaluated in 1, 2 or 3 dimensions");
  for (const Expression& output : outputs)
    if (output.node().axes >> dimension != 0)
      throw std::invalid_argument("a formula uses a coordinate beyond the evaluator's dimension");

  Program program = ValueNumbering(dimension, outputs).take();
  reuse_registers(program);
  return program;
}

} // namespace ashlar::formula
