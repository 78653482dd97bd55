#include "expression/enclosure_rules.h"
#include "expression/given_name.h"
#include "expression/program.h"

#include <algorithm>
#include <stdexcept>

namespace ashlar {

namespace formula {
namespace {

/// Enough to hide the cost of a call per instruction, while 32 registers still fit the first-level cache.
constexpr std::size_t longest_block = 128;
/// In numbers. Programs with very many registers take shorter blocks to stay below it.
constexpr std::size_t workspace_budget = 1U << 15U;
constexpr std::size_t cache_line = 64;

constexpr std::size_t whole_groups(std::size_t count) {
  return (count + lanes - 1) / lanes * lanes;
}

/// Each thread keeps the largest that it has needed.
double* workspace(std::size_t size) {
  thread_local std::vector<double> storage;
  if (const std::size_t padded = size + cache_line / sizeof(double); storage.size() < padded)
    storage.resize(padded);
  void* start = storage.data();
  std::size_t room = storage.size() * sizeof(double);
  return static_cast<double*>(std::align(cache_line, size * sizeof(double), start, room));
}

/// Runs a program on one block of points at a time.
class BlockRunner {
public:
  BlockRunner(const Program& program, std::size_t points)
      : program_(program), length_(whole_groups(std::min(points, longest_block))) {
    if (length_ * program.registers > workspace_budget)
      length_ = whole_groups(workspace_budget / program.registers + 1);
    registers_ = workspace(length_ * program.registers);
  }

  std::size_t length() const { return length_; }

  void run(std::size_t count, const double* points, double* values) const {
    load(count, points);
    for (const auto& [loop, result, operands, operation, rule] : program_.instructions) {
      const CppFunction* const function = operation->function;
      if (function == nullptr) {
        loop(whole_groups(count), row(result), at(operands[0]), at(operands[1]), at(operands[2]));
        continue;
      }
      function->evaluate(count, program_.dimension, points, row(result));
      std::fill(row(result) + count, row(result) + whole_groups(count), row(result)[count - 1]);
    }
    store(count, values);
  }

private:
  double* row(std::size_t index) const { return registers_ + index * length_; }

  const double* at(Slot slot) const {
    return slot.is_constant ? &program_.constants[slot.index] : row(slot.index);
  }

  void load(std::size_t count, const double* points) const {
    const std::size_t dimension = program_.dimension;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      double* coordinates = row(axis);
      for (std::size_t i = 0; i < count; ++i)
        coordinates[i] = points[i * dimension + axis];
      // Spare lanes repeat a real point, since stale numbers could take a function's slow path.
      std::fill(coordinates + count, coordinates + whole_groups(count), coordinates[count - 1]);
    }
  }

  void store(std::size_t count, double* values) const {
    const std::size_t outputs = program_.outputs.size();
    for (std::size_t k = 0; k < outputs; ++k) {
      const double* results = at(program_.outputs[k]);
      const std::size_t stride = program_.outputs[k].is_constant ? 0 : 1;
      for (std::size_t i = 0; i < count; ++i)
        values[i * outputs + k] = results[i * stride];
    }
  }

  const Program& program_;
  std::size_t length_;
  double* registers_;
};

} // namespace
} // namespace formula

Evaluator::Evaluator(int dimension, const std::vector<Expression>& outputs)
    : program_(std::make_shared<formula::Program>(formula::compile(dimension, outputs))) {}

void Evaluator::evaluate(std::span<const double> points, std::span<double> values) const {
  const std::size_t dimension = program_->dimension;
  const std::size_t outputs = program_->outputs.size();
  const std::size_t count = points.size() / dimension;
  if (points.size() != count * dimension || values.size() < count * outputs)
    throw std::invalid_argument("an evaluator needs whole points, and room for each output at each of them");

  const formula::BlockRunner runner(*program_, count);
  for (std::size_t first = 0; first < count; first += runner.length())
    runner.run(std::min(runner.length(), count - first), points.data() + first * dimension,
               values.data() + first * outputs);
}

std::uint64_t Evaluator::enclose(std::span<const Enclosure> coordinates, std::span<Enclosure> outputs) const {
  const formula::Program& program = *program_;
  thread_local std::vector<Enclosure> storage;
  storage.resize(std::max(storage.size(), program.registers + program.constants.size()));
  Enclosure* const registers = storage.data();
  Enclosure* const constants = registers + program.registers;
  std::ranges::copy(coordinates, registers);
  std::ranges::transform(program.constants, constants, Enclosure::constant);
  const auto at = [&](formula::Slot slot) -> const Enclosure& {
    return (slot.is_constant ? constants : registers)[slot.index];
  };

  std::uint64_t branches = 0;
  for (const auto& [loop, result, operands, operation, rule] : program.instructions)
    registers[result] =
        rule->enclose({*operation, at(operands[0]), at(operands[1]), at(operands[2]), branches});
  std::ranges::transform(program.outputs, outputs.begin(), at);
  return branches;
}

bool Evaluator::is_polynomial() const {
  return program_->is_polynomial;
}

bool Evaluator::is_opaque() const {
  return program_->is_opaque;
}

} // namespace ashlar
