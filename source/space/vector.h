#pragma once

#include <deal.II/lac/la_parallel_vector.h>

namespace ashlar {

namespace mpi = dealii::Utilities::MPI;

/// Coefficients of a function in a Space: this rank's cells one after another, without ghosts.
using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

/// Acts on each rank's own entries of distributed vectors. Applying it is collective.
class LinearOperator {
public:
  virtual ~LinearOperator() = default;
  virtual void apply(const double* source, double* result) const = 0;
};

} // namespace ashlar
