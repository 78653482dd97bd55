#pragma once

#include <type_traits>
#include <vector>

namespace ashlar::kernels {

/// A small dense matrix that lives elsewhere, row by row.
template <typename Entry>
struct MatrixView {
  const Entry* entries = nullptr;
  int rows = 0;
  int columns = 0;

  const Entry& operator()(int row, int column) const { return entries[row * columns + column]; }
};

/// A small dense matrix, for set-up.
class Matrix {
public:
  Matrix() = default;
  Matrix(int rows, int columns) : rows_(rows), columns_(columns), entries_(std::size_t(rows) * columns) {}

  /// Entry (i, j) is `entry(i, j)`.
  template <typename Function>
  Matrix(int rows, int columns, const Function& entry) : Matrix(rows, columns) {
    for (int i = 0; i < rows; ++i)
      for (int j = 0; j < columns; ++j)
        (*this)(i, j) = static_cast<double>(entry(i, j));
  }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double& operator()(int row, int column) { return entries_[std::size_t(row) * columns_ + column]; }
  double operator()(int row, int column) const { return entries_[std::size_t(row) * columns_ + column]; }
  const std::vector<double>& entries() const { return entries_; }
  double* data() { return entries_.data(); }
  MatrixView<double> view() const { return {entries_.data(), rows_, columns_}; }

  Matrix transposed() const {
    return {columns_, rows_, [&](int i, int j) { return (*this)(j, i); }};
  }

  friend Matrix operator*(const Matrix& a, const Matrix& b) {
    return {a.rows(), b.columns(), [&](int i, int j) {
              long double sum = 0;
              for (int k = 0; k < a.columns(); ++k)
                sum += static_cast<long double>(a(i, k)) * b(k, j);
              return sum;
            }};
  }

private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<double> entries_;
};

/// The solutions of A x = λ M x, as columns that are orthonormal in M.
struct Eigenpairs {
  std::vector<double> values;
  Matrix vectors;
};

/// A 1D matrix made ready to be a factor of Kronecker products: in both precisions, and transposed.
class Factor {
public:
  Factor() = default;
  Factor(Matrix matrix)
      : matrix_(std::move(matrix)), transposed_(matrix_.transposed()),
        single_(matrix_.entries().begin(), matrix_.entries().end()),
        single_transposed_(transposed_.entries().begin(), transposed_.entries().end()) {}

  const Matrix& matrix() const { return matrix_; }
  double operator()(int row, int column) const { return matrix_(row, column); }

  template <typename Number = double>
  MatrixView<Number> forward() const {
    return choose<Number>(matrix_, single_);
  }
  template <typename Number = double>
  MatrixView<Number> backward() const {
    return choose<Number>(transposed_, single_transposed_);
  }

private:
  template <typename Number>
  static MatrixView<Number> choose(const Matrix& matrix, const std::vector<float>& single) {
    if constexpr (std::is_same_v<Number, float>)
      return {single.data(), matrix.rows(), matrix.columns()};
    else
      return matrix.view();
  }

  Matrix matrix_;
  Matrix transposed_;
  std::vector<float> single_;
  std::vector<float> single_transposed_;
};

} // namespace ashlar::kernels
