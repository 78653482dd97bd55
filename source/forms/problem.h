#pragma once

#include "forms/form.h"
#include "kernels/tensor_product.h"
#include "space/hp_mesh.h"

namespace ashlar {

/// For an app's own weak form a Problem has Laplace's equation, whatever the parameters say.
enum class EquationKind { built_in, weak_form };

/// What the parameters say is to be solved, and the hp mesh that it has come to.
template <int dim>
class Problem {
public:
  /// Makes the initial mesh. Collective, like all that changes it.
  Problem(MeshDescription mesh, const Parameters& parameters, MPI_Comm communicator,
          EquationKind kind = EquationKind::built_in);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  const Parameters& parameters() const { return *parameters_; }
  EquationKind kind() const { return kind_; }
  const Equation<dim>& equation() const { return equation_; }
  const Scheme& scheme() const { return scheme_; }
  const Space<dim>& space() const { return mesh_.space(); }
  /// Collective.
  std::uint64_t unknown_count() const;
  const HpMesh<dim>& mesh() const { return mesh_; }
  HpMesh<dim>& mesh() { return mesh_; }

private:
  const Parameters* parameters_;
  EquationKind kind_;
  Scope scope_;
  Domain<dim> domain_;
  Equation<dim> equation_;
  Scheme scheme_;
  Field<dim> degree_;
  Forest<dim> forest_;
  HpMesh<dim> mesh_;
};

/// Calls `action` with the Problem of the dimension that the parameters ask for. Collective.
template <typename Action>
void with_problem(const Parameters& parameters, MPI_Comm communicator, const Action& action,
                  EquationKind kind = EquationKind::built_in) {
  MeshDescription mesh = describe_mesh(parameters, communicator);
  kernels::with_constant<1, 3>(mesh.dimension, [&](auto dim) {
    Problem<dim> problem(std::move(mesh), parameters, communicator, kind);
    action(problem);
  });
}

} // namespace ashlar
