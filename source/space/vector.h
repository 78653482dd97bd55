#pragma once

#include <deal.II/lac/la_parallel_vector.h>

namespace ashlar {

namespace mpi = dealii::Utilities::MPI;

/// Coefficients of a function in a Space: this rank's cells one after another, without ghosts.
using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

/// Applying it is collective. The method has deal.II's name, so that its Krylov solvers take it.
class LinearOperator {
public:
  virtual ~LinearOperator() = default;
  virtual void vmult(Vector& result, const Vector& source) const = 0;
};

} // namespace ashlar
