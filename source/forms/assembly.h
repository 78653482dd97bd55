#pragma once

#include "forms/bilinear_form.h"
#include "forms/sparse_matrix.h"

namespace ashlar {

/// The form's matrix, with only the entries that its basis couples. Collective.
template <int dim>
SparseMatrix assemble_matrix(const BilinearForm<dim>& form);

/// The same on continuous unknowns, which need not be the form's own.
template <int dim>
SparseMatrix assemble_matrix(const BilinearForm<dim>& form, const Unknowns<dim>& unknowns);

} // namespace ashlar
