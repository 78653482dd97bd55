#pragma once

#include <deal.II/lac/la_parallel_vector.h>

namespace ashlar {

/// Coefficients of a function in a Space: this rank's cells one after another, without ghosts.
using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

} // namespace ashlar
