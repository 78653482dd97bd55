#include "solvers/block_ilu.h"

#include "base/collective.h"
#include "kernels/matrix.h"

#include <map>

namespace ashlar {

double BlockIlu::Triangle::row_times(int row, const double* vector) const {
  double sum = 0;
  for (std::size_t k = first[row]; k < first[row + 1]; ++k)
    sum += values[k] * vector[columns[k]];
  return sum;
}

BlockIlu::BlockIlu(const SparseMatrix& matrix, const std::vector<int>& sizes)
    : first_rows_(sizes.size() + 1), pivots_(matrix, sizes) {
  std::partial_sum(sizes.begin(), sizes.end(), first_rows_.begin() + 1);
  const int rows = matrix.local_rows();
  lower_.first.resize(rows + 1);
  upper_.first.resize(rows + 1);
  int block = 0;
  matrix.for_each_entry([&](int row, int global_column, double value) {
    while (row >= first_rows_[block + 1])
      ++block;
    const int column = global_column - matrix.global_row(0);
    if (column < 0 || column >= rows || (column >= first_rows_[block] && column < first_rows_[block + 1]))
      return;
    Triangle& triangle = column < row ? lower_ : upper_;
    ++triangle.first[row + 1];
    triangle.columns.push_back(column);
    triangle.values.push_back(value);
  });
  for (Triangle* triangle : {&lower_, &upper_})
    std::partial_sum(triangle->first.begin(), triangle->first.end(), triangle->first.begin());

  on_all_ranks(matrix.communicator(), [&] {
    for (int pivot = 0; pivot < std::ssize(sizes); ++pivot) {
      eliminate_from(pivot);
      pivots_.invert(pivot);
    }
  });
}

/// Dᵢ = Aᵢᵢ − Σ Aᵢⱼ Dⱼ⁻¹ Aⱼᵢ over the earlier neighbours j.
void BlockIlu::eliminate_from(int block) {
  const int first = first_rows_[block];
  const int size = size_of_block(block);
  std::map<int, kernels::Matrix> responses; // Dⱼ⁻¹ Aⱼᵢ
  const auto response_of = [&](int earlier) {
    const int count = size_of_block(earlier);
    kernels::Matrix response(count, size);
    for (int j = 0; j < count; ++j)
      for (std::size_t k = upper_.first[first_rows_[earlier] + j];
           k < upper_.first[first_rows_[earlier] + j + 1]; ++k)
        if (const int column = upper_.columns[k] - first; column >= 0 && column < size)
          for (int i = 0; i < count; ++i)
            response(i, column) += pivots_.entries(earlier)[i * count + j] * upper_.values[k];
    return response;
  };

  for (int i = 0; i < size; ++i)
    for (std::size_t k = lower_.first[first + i]; k < lower_.first[first + i + 1]; ++k) {
      const int earlier =
          static_cast<int>(std::ranges::upper_bound(first_rows_, lower_.columns[k]) - first_rows_.begin()) -
          1;
      if (!responses.contains(earlier))
        responses[earlier] = response_of(earlier);
      const double* row = &responses[earlier](lower_.columns[k] - first_rows_[earlier], 0);
      for (int j = 0; j < size; ++j)
        pivots_.entries(block)[i * size + j] -= lower_.values[k] * row[j];
    }
}

void BlockIlu::apply(const double* source, double* result) const {
  const int blocks = static_cast<int>(first_rows_.size()) - 1;
  std::vector<double> remainder(first_rows_.back());
  for (int block = 0; block < blocks; ++block) {
    for (int row = first_rows_[block]; row < first_rows_[block + 1]; ++row)
      remainder[row] = source[row] - lower_.row_times(row, result);
    pivots_.multiply(block, &remainder[first_rows_[block]], result + first_rows_[block]);
  }
  for (int block = blocks - 1; block >= 0; --block) {
    for (int row = first_rows_[block]; row < first_rows_[block + 1]; ++row)
      remainder[row] -= upper_.row_times(row, result);
    pivots_.multiply(block, &remainder[first_rows_[block]], result + first_rows_[block]);
  }
}

} // namespace ashlar
