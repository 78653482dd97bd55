#pragma once

#include "forms/sparse_matrix.h"
#include "weak/terms.h"

namespace ashlar {

/// A weak form on the problem's present mesh, as equations for one vector of unknowns. That has the cells one
/// after another, and in each the components. All is collective.
template <int dim>
class WeakSystem {
public:
  /// The space is the problem's, or another on its mesh.
  WeakSystem(const Problem<dim>& problem, const Space<dim>& space, const WeakForm<dim>& form);

  const WeakForm<dim>& form() const { return form_; }
  const Form<dim>& laplace() const { return laplace_; }
  const Space<dim>& space() const { return laplace_.space(); }
  int components() const { return form_.components(); }

  Vector joined(std::span<const Vector> functions) const;
  std::vector<Vector> split(const Vector& unknowns) const;

  Vector residual(const FormState& state) const;
  SparseMatrix jacobian(const FormState& state) const;

private:
  const WeakForm<dim>& form_;
  Form<dim> laplace_;
  std::shared_ptr<const mpi::Partitioner> partitioner_;
};

} // namespace ashlar
