#pragma once

#include "forms/bilinear_form.h"

namespace ashlar {

/// The seconds that the operator's kernels take on each part, one part after another on one thread. Each has
/// the kernels that it would have as a rank of its own, and finds them in the cache as far as they fit.
/// Messages and, with continuous elements, the embedding are left out.
///
/// `part_of_cell` covers the owned cells, and a part without any takes no time. Not collective.
template <int dim>
std::vector<double> time_parts(const BilinearForm<dim>& form, std::span<const int> part_of_cell, int parts);

} // namespace ashlar
