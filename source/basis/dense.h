#pragma once

#include "kernels/matrix.h"

#include <optional>

/// Small dense problems, through LAPACK.
namespace ashlar {

using kernels::Eigenpairs;
using kernels::Matrix;

Matrix identity(int size);
std::optional<Matrix> inverse_if_regular(const Matrix& matrix);
Matrix inverse(const Matrix& matrix);

/// Of A x = λ M x, with A symmetric and M positive definite, by rising λ.
Eigenpairs eigenpairs(const Matrix& a, const Matrix& m);

} // namespace ashlar
