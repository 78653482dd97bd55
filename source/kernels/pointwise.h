#pragma once

#include <array>

/// Small vectors and symmetric matrices of SIMD packs, at one quadrature point.
namespace ashlar::kernels {

/// A symmetric matrix is stored as its upper triangle, row by row.
constexpr int symmetric_size(int dim) {
  return dim * (dim + 1) / 2;
}

/// Returns the end of what it wrote.
template <typename Lanes>
Lanes* set_symmetric(int dim, const std::array<std::array<double, 3>, 3>& matrix, int lane, Lanes* triangle) {
  for (int i = 0; i < dim; ++i)
    for (int j = i; j < dim; ++j)
      (triangle++)->set(lane, matrix[i][j]);
  return triangle;
}

template <int dim, typename Lanes>
inline std::array<Lanes, dim> vector_at(const Lanes* first, int stride) {
  std::array<Lanes, dim> vector;
#pragma GCC unroll 3
  for (int i = 0; i < dim; ++i)
    vector[i] = first[i * stride];
  return vector;
}

template <int dim, typename Lanes>
inline void put_vector(const std::array<Lanes, dim>& vector, Lanes* first, int stride) {
#pragma GCC unroll 3
  for (int i = 0; i < dim; ++i)
    first[i * stride] = vector[i];
}

template <int dim, typename Lanes>
inline std::array<Lanes, dim> symmetric_product(const Lanes* triangle, const std::array<Lanes, dim>& vector) {
  std::array<Lanes, dim> product{};
#pragma GCC unroll 3
  for (int i = 0; i < dim; ++i) {
    product[i] += *triangle++ * vector[i];
#pragma GCC unroll 2
    for (int j = i + 1; j < dim; ++j, ++triangle) {
      product[i] += *triangle * vector[j];
      product[j] += *triangle * vector[i];
    }
  }
  return product;
}

} // namespace ashlar::kernels
