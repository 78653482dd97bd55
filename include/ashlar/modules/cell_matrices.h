#pragma once

#include <ashlar/base/errors.h>

#include <deal.II/base/index_set.h>
#include <deal.II/base/mpi.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>

#include <vector>

namespace ashlar {

/// A matrix as the sum of its cells' matrices, each in one part of the domain. It feeds SolverSubstructuring
/// and PreconditionSchwarz, which keep no reference to it. The parts have nothing to do with how the ranks
/// share the cells or the DoFs.
class CellMatrices {
public:
  /// The constraints must be closed, agree between ranks, and outlive this. A serial program gives
  /// MPI_COMM_SELF.
  CellMatrices(dealii::IndexSet locally_owned_dofs, const dealii::AffineConstraints<double>& constraints,
               MPI_Comm communicator);

  /// Takes the place of AffineConstraints::distribute_local_to_global for the matrix, on one rank for each
  /// cell. With DG, give each cell its own share of its faces' terms, on the patch of LiftingValues, so that
  /// its matrix is positive semi-definite. `coefficient` is the size of the cell's diffusion or stiffness;
  /// `bddc` needs it only if that jumps. Throws InputError, on this rank alone.
  void add(const dealii::FullMatrix<double>& matrix,
           const std::vector<dealii::types::global_dof_index>& dof_indices, unsigned int part,
           double coefficient = 1);

private:
  friend class CellSystem;

  /// With the constraints resolved.
  struct Cell {
    std::vector<dealii::types::global_dof_index> dofs;
    /// Whether the cell has each DoF itself, and whether through a constraint.
    std::vector<bool> is_direct;
    std::vector<bool> is_indirect;
    dealii::FullMatrix<double> matrix;
    unsigned int part = 0;
    double coefficient = 1;
  };

  dealii::IndexSet owned_;
  const dealii::AffineConstraints<double>* constraints_;
  MPI_Comm communicator_;
  std::vector<Cell> cells_;
};

/// Functions of little or no energy, each by its entries at the locally owned DoFs in rising order.
/// ashlar/modules/dof_tools.h makes the usual ones. If it is empty, the vector of ones stands in, which is
/// right for a scalar problem in a nodal basis.
using NearNullSpace = std::vector<std::vector<double>>;

namespace detail {

/// These suit deal.II's serial and distributed vectors, and its wrappers of Trilinos's and PETSc's.
template <typename VectorType>
std::vector<double> owned_entries_of(const VectorType& vector, const dealii::IndexSet& owned) {
  if (vector.size() != owned.size())
    throw InputError("the vector must have an entry for each DoF, and the solver must be initialized");
  std::vector<double> entries;
  entries.reserve(owned.n_elements());
  for (const dealii::types::global_dof_index dof : owned)
    entries.push_back(vector(dof));
  return entries;
}

template <typename VectorType>
void set_owned_entries(const std::vector<double>& entries, const dealii::IndexSet& owned,
                       VectorType& vector) {
  if (vector.size() != owned.size())
    throw InputError("the vector must have an entry for each DoF");
  vector = 0; // drops stale ghost values
  auto entry = entries.begin();
  for (const dealii::types::global_dof_index dof : owned)
    vector(dof) = *entry++;
  vector.compress(dealii::VectorOperation::insert);
}

} // namespace detail
} // namespace ashlar
