#pragma once

#include "solvers/factorization.h"

#include <ashlar/base/parameters.h>

namespace ashlar {

/// With that many subdomains, and the columns of `embedding` as the coarse space. Collective.
std::unique_ptr<LinearOperator> make_schwarz(const SparseMatrix& matrix,
                                             const std::vector<int>& subdomain_of_row, int count,
                                             SparseMatrix embedding, Factorization::Structure structure);

/// Refuses a coarse space that the cells of this degree cannot hold, and a cycle on a form that is not
/// symmetric.
void expect_valid_schwarz(const Parameters& parameters, int lowest_degree, bool is_symmetric);

} // namespace ashlar
