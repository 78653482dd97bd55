#pragma once

#include "kernels/matrix.h"

#include <array>
#include <span>
#include <utility>

namespace ashlar::kernels {

/// The extents of a tensor, axis 0 fastest; 1 along unused axes.
using Shape = std::array<int, 3>;

/// No axis that is summed over may be longer.
constexpr int longest_axis = 22;

constexpr int power(int base, int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

constexpr Shape cube(int extent, int dim) {
  return {dim > 0 ? extent : 1, dim > 1 ? extent : 1, dim > 2 ? extent : 1};
}

enum class Write { assign, add };

/// Multiplies a tensor by a matrix along one axis, and returns the new shape. With a square matrix `in` may
/// be `out`. Entries and values are numbers or SIMD packs.
template <typename Entry, typename Value>
Shape contract(MatrixView<Entry> matrix, int axis, Shape shape, const Value* in, Value* out,
               Write write = Write::assign);

/// Multiplies a tensor by one matrix along each of its first axes: sum factorization. `in`, `out` and
/// `scratch` are distinct; `scratch` holds twice the largest tensor on the way.
template <typename Entry, typename Value>
void contract_all(std::span<const MatrixView<Entry>> factors, Shape shape, const Value* in, Value* out,
                  Value* scratch, Write write = Write::assign);

/// The same in place, with one square matrix for all axes.
template <typename Entry, typename Value>
void contract_all(MatrixView<Entry> factor, int dim, Value* tensor) {
  for (int axis = 0; axis < dim; ++axis)
    contract(factor, axis, cube(factor.rows, dim), tensor, tensor);
}

/// Calls `action` with `value` as a compile-time constant, so that loops of that length are unrolled.
template <int lowest, int highest, typename Action>
void with_constant(int value, const Action& action) {
  using Call = void (*)(const Action&);
  static constexpr auto calls = []<int... i>(std::integer_sequence<int, i...>) {
    return std::array<Call, sizeof...(i)>{
        [](const Action& call) { call(std::integral_constant<int, lowest + i>{}); }...};
  }
  (std::make_integer_sequence<int, highest - lowest + 1>{});
  calls.at(value - lowest)(action);
}

} // namespace ashlar::kernels
