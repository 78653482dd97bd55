#pragma once

#include <ashlar/base/parameters.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <functional>
#include <memory>

namespace ashlar {

template <int dim>
class Problem;
template <int dim>
class Liftings;

/// The discontinuous hp space on the initial mesh that parameters describe, with deal.II's view of it.
template <int dim>
class DgSpace {
public:
  /// This rank's coefficients of a function, numbered as by `dof_handler()`.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// The cells are shared as deal.II's triangulation has them, whatever `Partition/Method` says.
  /// Throws InputError if the parameters are wrong, or of another dimension. Collective.
  explicit DgSpace(const Parameters& parameters, MPI_Comm communicator = MPI_COMM_WORLD);
  ~DgSpace();

  const dealii::DoFHandler<dim>& dof_handler() const;
  /// The cells' geometry. Curved cells are interpolated, two degrees above the highest.
  const dealii::Mapping<dim>& mapping() const;

  /// The function of the space that agrees with `function` at each cell's Gauss points.
  Vector interpolate(const std::function<double(const dealii::Point<dim>&)>& function) const;

private:
  friend class Liftings<dim>;
  const Problem<dim>& problem() const;

  struct State;
  std::unique_ptr<const State> state_;
};

} // namespace ashlar
