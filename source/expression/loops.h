#pragma once

#include <array>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace ashlar::formula {

inline constexpr int max_operands = 3;

/// Loops run over whole groups of this many points. With no scalar remainder, a point gets the same bits
/// wherever it stands in a batch.
inline constexpr std::size_t lanes = 8;

/// Applies an operation at `count` points, a multiple of `lanes`. `result` may be one of the operands.
using Loop = void (*)(std::size_t count, double* result, const double* a, const double* b, const double* c);

/// Bit k of the index says that operand k is one constant instead of a value per point.
using Loops = std::array<Loop, 1U << max_operands>;

template <typename Value>
inline constexpr int arity_of = std::is_invocable_v<Value, double>           ? 1
                                : std::is_invocable_v<Value, double, double> ? 2
                                                                             : 3;

template <typename Value>
double value_at(double a, [[maybe_unused]] double b, [[maybe_unused]] double c) {
  if constexpr (arity_of<Value> == 1)
    return Value{}(a);
  else if constexpr (arity_of<Value> == 2)
    return Value{}(a, b);
  else
    return Value{}(a, b, c);
}

template <typename Value, unsigned constants>
void loop(std::size_t count, double* result, const double* a, const double* b, const double* c) {
  const double a0 = *a;
  const double b0 = *b;
  const double c0 = *c;
  for (std::size_t group = 0; group < count; group += lanes) {
#pragma omp simd simdlen(lanes)
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t i = group + lane;
      result[i] = value_at<Value>((constants & 1U) != 0 ? a0 : a[i], (constants & 2U) != 0 ? b0 : b[i],
                                  (constants & 4U) != 0 ? c0 : c[i]);
    }
  }
}

template <typename Value>
constexpr Loops loops_of() {
  // The last combination, all constants, is folded and needs no loop.
  constexpr unsigned combinations = (1U << arity_of<Value>)-1;
  return []<unsigned... constants>(std::integer_sequence<unsigned, constants...>) {
    return Loops{&loop<Value, constants>...};
  }
  (std::make_integer_sequence<unsigned, combinations>());
}

} // namespace ashlar::formula
