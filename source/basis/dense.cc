#include "basis/dense.h"

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

namespace ashlar {
namespace {

dealii::LAPACKFullMatrix<double> for_lapack(const Matrix& matrix) {
  dealii::LAPACKFullMatrix<double> copy(matrix.rows(), matrix.columns());
  for (int i = 0; i < matrix.rows(); ++i)
    for (int j = 0; j < matrix.columns(); ++j)
      copy(i, j) = matrix(i, j);
  return copy;
}

} // namespace

Matrix identity(int size) {
  return {size, size, [](int i, int j) { return i == j; }};
}

std::optional<Matrix> inverse_if_regular(const Matrix& matrix) {
  const int size = matrix.rows();
  if (size == 1)
    return matrix(0, 0) == 0 ? std::optional<Matrix>()
                             : Matrix(1, 1, [&](int, int) { return 1 / matrix(0, 0); });
  auto result = for_lapack(matrix);
  try {
    result.invert();
  } catch (const dealii::ExceptionBase&) {
    return {};
  }
  return Matrix(size, size, [&](int i, int j) { return result(i, j); });
}

Matrix inverse(const Matrix& matrix) {
  return inverse_if_regular(matrix).value();
}

Eigenpairs eigenpairs(const Matrix& a, const Matrix& m) {
  const int size = a.rows();
  auto left = for_lapack(a);
  auto right = for_lapack(m);
  std::vector<dealii::Vector<double>> vectors(size);
  left.compute_generalized_eigenvalues_symmetric(right, vectors);

  Eigenpairs pairs{{}, {size, size, [&](int i, int j) { return vectors[j][i]; }}};
  for (int i = 0; i < size; ++i)
    pairs.values.push_back(left.eigenvalue(i).real());
  return pairs;
}

} // namespace ashlar
