#pragma once

#include "forms/sparse_matrix.h"
#include "output/directory.h"

namespace ashlar {

/// Whether `Output/Matrix` asks for the linear system.
bool wants_matrix_files(const Parameters& parameters);

/// Writes matrix.mtx and rhs.mtx in the Matrix Market format, each rank its own rows. Collective.
void write_matrix_files(const OutputDirectory& directory, const SparseMatrix& matrix, const Vector& load);

} // namespace ashlar
