#pragma once

#include <ashlar/modules/cell_matrices.h>

#include <deal.II/lac/solver_control.h>

#include <memory>

namespace ashlar {

/// Solves a symmetric positive definite system by orthogonalized substructuring (Oden, Patra and Feng, Domain
/// Decomposition for Adaptive hp Finite Element Methods). It eliminates each cell's bubbles and each
/// subdomain's interior, and runs preconditioned CG on the interface. A subdomain is a connected piece of a
/// part, and lives on one rank. All is collective, and all ranks throw the same errors.
class SolverSubstructuring {
public:
  /// The interface's preconditioner.
  enum class Interface {
    /// Balancing by constraints (Dohrmann, SIAM J. Sci. Comput. 25, 2003): the moments against the near null
    /// space on each corner, edge and face of the subdomains. It suits any basis, continuous or not.
    bddc,
    /// The block of all vertex DoFs, and one for each edge or face of a cell. It is meant for a hierarchical
    /// basis; in a nodal one it slows with the degree and the number of subdomains.
    edge,
    /// The same, with the diagonal in place of the blocks of edges and faces.
    diagonal
  };

  /// What the cells' matrices do not tell.
  struct AdditionalData {
    Interface interface = Interface::bddc;
    /// For `bddc` it must span all that has no energy on a cell: for elasticity, the rigid body modes.
    NearNullSpace near_null_space{};
    /// For `edge` and `diagonal`; see extract_vertex_dofs.
    dealii::IndexSet vertex_dofs{};
  };

  /// The control must outlive this. It sees the residual on the interface, which is that of the whole system.
  explicit SolverSubstructuring(dealii::SolverControl& control);
  ~SolverSubstructuring();

  /// Factorizes. Throws InputError for cells that are not symmetric, or data that do not fit them, and
  /// ComputationError if a subdomain is not positive definite.
  void initialize(const CellMatrices& cells, const AdditionalData& data);
  void initialize(const CellMatrices& cells) { initialize(cells, {}); }

  /// Improves `solution`, and sets its constrained entries to zero: call AffineConstraints::distribute
  /// afterwards. The right-hand side is that of distribute_local_to_global. Throws
  /// SolverControl::NoConvergence.
  template <typename VectorType>
  void solve(VectorType& solution, const VectorType& right_hand_side) {
    detail::set_owned_entries(solve_owned(detail::owned_entries_of(solution, owned_),
                                          detail::owned_entries_of(right_hand_side, owned_)),
                              owned_, solution);
  }

  /// Over all ranks.
  dealii::types::global_dof_index n_interface_dofs() const { return n_interface_dofs_; }
  /// Of the preconditioned interface, from the last solve's coefficients; 1 if that took too few steps.
  double condition_number() const { return condition_number_; }

private:
  std::vector<double> solve_owned(const std::vector<double>& start,
                                  const std::vector<double>& right_hand_side);

  struct Factors;
  std::unique_ptr<Factors> factors_;
  dealii::SolverControl* control_;
  dealii::IndexSet owned_;
  dealii::types::global_dof_index n_interface_dofs_ = 0;
  double condition_number_ = 1;
};

} // namespace ashlar
