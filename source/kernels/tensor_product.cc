#include "kernels/tensor_product.h"

#include "kernels/simd.h"

#include <algorithm>

namespace ashlar::kernels {
namespace {

/// `rows` is an int, or a constant where that is worth the code.
template <int columns, typename Rows, typename Entry, typename Value>
void multiply_lines(const Entry* __restrict matrix, Rows rows, int stride, int blocks, const Value* in,
                    Value* out, Write write) {
  for (int block = 0; block < blocks; ++block, in += columns * stride, out += rows * stride)
    for (int line = 0; line < stride; ++line) {
      std::array<Value, columns> x;
#pragma GCC unroll 32
      for (int j = 0; j < columns; ++j)
        x[j] = in[line + j * stride];
      const auto write_row = [&](int i) {
        Value sum = matrix[i * columns] * x[0];
#pragma GCC unroll 32
        for (int j = 1; j < columns; ++j)
          sum += matrix[i * columns + j] * x[j];
        Value& target = out[line + i * stride];
        target = write == Write::add ? target + sum : sum;
      };
      if constexpr (std::is_same_v<Rows, int>) {
        for (int i = 0; i < rows; ++i)
          write_row(i);
      } else {
#pragma GCC unroll 8
        for (int i = 0; i < Rows::value; ++i)
          write_row(i);
      }
    }
}

/// One cell's numbers fill the lanes themselves, if partial vectors can be read and written safely.
constexpr bool has_safe_masks = !HWY_MEM_OPS_MIGHT_FAULT;
using Doubles = Pack<double>;

/// Neighbouring lines take a lane each.
template <int columns>
void multiply_lines_abreast(MatrixView<double> matrix, int stride, int blocks, const double* in, double* out,
                            Write write) {
  const Doubles::Tag tag;
  for (int line = 0; line < stride; line += Doubles::lanes) {
    const auto mask = highway::FirstN(tag, stride - line);
    for (int block = 0; block < blocks; ++block) {
      std::array<Doubles, columns> x;
#pragma GCC unroll 32
      for (int j = 0; j < columns; ++j)
        x[j].vector = highway::MaskedLoad(mask, tag, in + (block * columns + j) * stride + line);
      for (int i = 0; i < matrix.rows; ++i) {
        double* const target = out + (block * matrix.rows + i) * stride + line;
        Doubles sum = matrix.entries[i * columns] * x[0];
#pragma GCC unroll 32
        for (int j = 1; j < columns; ++j)
          sum += matrix.entries[i * columns + j] * x[j];
        if (write == Write::add)
          sum += Doubles(highway::MaskedLoad(mask, tag, target));
        highway::BlendedStore(sum.vector, mask, tag, target);
      }
    }
  }
}

/// Along the fastest axis, the rows take a lane each. In place, they must fit into one vector.
template <int columns>
void multiply_rows_abreast(MatrixView<double> matrix, int blocks, const double* in, double* out,
                           Write write) {
  const Doubles::Tag tag;
  for (int row = 0; row < matrix.rows; row += Doubles::lanes) {
    const auto mask = highway::FirstN(tag, matrix.rows - row);
    std::array<std::array<double, Doubles::lanes>, columns> transposed;
    for (int lane = 0; lane < Doubles::lanes; ++lane)
#pragma GCC unroll 32
      for (int j = 0; j < columns; ++j)
        transposed[j][lane] = matrix.entries[std::min(row + lane, matrix.rows - 1) * columns + j];
    for (int block = 0; block < blocks; ++block) {
      double* const target = out + block * matrix.rows + row;
      Doubles sum = write == Write::add ? Doubles(highway::MaskedLoad(mask, tag, target)) : Doubles(0);
#pragma GCC unroll 32
      for (int j = 0; j < columns; ++j)
        sum += Doubles(highway::LoadU(tag, transposed[j].data())) * in[block * columns + j];
      highway::BlendedStore(sum.vector, mask, tag, target);
    }
  }
}

int size_of(const Shape& shape) {
  return shape[0] * shape[1] * shape[2];
}

} // namespace

template <typename Entry, typename Value>
Shape contract(MatrixView<Entry> matrix, int axis, Shape shape, const Value* in, Value* out, Write write) {
  const int stride = (axis > 0 ? shape[0] : 1) * (axis > 1 ? shape[1] : 1);
  const int blocks = (axis < 1 ? shape[1] : 1) * (axis < 2 ? shape[2] : 1);
  with_constant<1, longest_axis>(matrix.columns, [&](auto columns) {
    if constexpr (std::is_same_v<Value, double> && has_safe_masks) {
      constexpr int least_blocks = 12; // to pay for transposing the matrix
      if (stride > 2)
        return multiply_lines_abreast<columns>(matrix, stride, blocks, in, out, write);
      if (stride == 1 && blocks >= least_blocks && matrix.rows > 2 &&
          (in != out || columns <= Doubles::lanes))
        return multiply_rows_abreast<columns>(matrix, blocks, in, out, write);
    } else if constexpr (columns <= 9) {
      if (matrix.rows == columns)
        return multiply_lines<columns>(matrix.entries, columns, stride, blocks, in, out, write);
    }
    multiply_lines<columns>(matrix.entries, matrix.rows, stride, blocks, in, out, write);
  });
  shape[axis] = matrix.rows;
  return shape;
}

template <typename Entry, typename Value>
void contract_all(std::span<const MatrixView<Entry>> factors, Shape shape, const Value* in, Value* out,
                  Value* scratch, Write write) {
  const int count = static_cast<int>(factors.size());
  if (count == 0) {
    for (int i = 0; i < size_of(shape); ++i)
      out[i] = write == Write::add ? out[i] + in[i] : in[i];
    return;
  }

  // Shrinking first and growing last keeps the tensors on the way small.
  std::array<int, 3> axes{0, 1, 2};
  const auto growth = [&](int axis) { return factors[axis].rows - factors[axis].columns; };
  for (int i = 1; i < count; ++i)
    for (int j = i; j > 0 && growth(axes[j]) < growth(axes[j - 1]); --j)
      std::swap(axes[j], axes[j - 1]);

  for (int step = 0; step + 1 < count; ++step) {
    shape = contract(factors[axes[step]], axes[step], shape, in, scratch);
    in = scratch;
    scratch += size_of(shape);
  }
  contract(factors[axes[count - 1]], axes[count - 1], shape, in, out, write);
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define ASHLAR_INSTANTIATE(Entry, Value)                                                                     \
  template Shape contract(MatrixView<Entry>, int, Shape, const Value*, Value*, Write);                       \
  template void contract_all(std::span<const MatrixView<Entry>>, Shape, const Value*, Value*, Value*, Write);
// NOLINTEND(bugprone-macro-parentheses)
ASHLAR_INSTANTIATE(double, double)
ASHLAR_INSTANTIATE(double, Pack<double>)
ASHLAR_INSTANTIATE(float, Pack<float>)
ASHLAR_INSTANTIATE(Pack<double>, Pack<double>)
ASHLAR_INSTANTIATE(Pack<float>, Pack<float>)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar::kernels
