#pragma once

#include "forms/form.h"
#include "kernels/tensor_product.h"
#include "partition/partition.h"
#include "space/transfer.h"

namespace ashlar {

/// What the parameters say is to be solved, and the hp mesh that it has come to.
template <int dim>
class Problem {
public:
  /// Makes the initial mesh. Collective, like all that changes it.
  Problem(MeshDescription mesh, const Parameters& parameters, MPI_Comm communicator);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  const Parameters& parameters() const { return *parameters_; }
  const Equation<dim>& equation() const { return equation_; }
  const Scheme& scheme() const { return scheme_; }
  const Space<dim>& space() const { return *space_; }

  /// Replaces the space, and returns `function` in the new one.
  Vector refine(const std::vector<Refinement>& refinements, const Vector& function);

private:
  std::vector<std::uint8_t> initial_degrees() const;
  std::vector<Inheritance> adapt_forest(const std::vector<CellPlan>& plans);
  void make_space(std::vector<std::uint8_t> degrees);

  const Parameters* parameters_;
  Scope scope_;
  Domain<dim> domain_;
  Equation<dim> equation_;
  Scheme scheme_;
  std::string family_;
  const Load* load_;
  Field<dim> degree_;
  Forest<dim> forest_;
  std::optional<Skeleton<dim>> skeleton_;
  std::optional<Space<dim>> space_;
};

/// Calls `action` with the Problem of the dimension that the parameters ask for. Collective.
template <typename Action>
void with_problem(const Parameters& parameters, MPI_Comm communicator, const Action& action) {
  MeshDescription mesh = describe_mesh(parameters, communicator);
  kernels::with_constant<1, 3>(mesh.dimension, [&](auto dim) {
    Problem<dim> problem(std::move(mesh), parameters, communicator);
    action(problem);
  });
}

} // namespace ashlar
