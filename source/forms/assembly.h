#pragma once

#include "forms/form.h"
#include "forms/sparse_matrix.h"

namespace ashlar {

/// The form's matrix, with only the entries that its basis couples. Collective.
template <int dim>
SparseMatrix assemble_matrix(const Form<dim>& form);

} // namespace ashlar
