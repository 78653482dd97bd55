#pragma once

#include "basis/basis.h"
#include "kernels/tensor_product.h"
#include "space/skeleton.h"
#include "space/vector.h"

#include <deal.II/dofs/dof_handler.h>

namespace ashlar {

/// The discontinuous polynomials on a mesh, with a degree for each cell. Cheap to make: a cell's coefficients
/// are consecutive, component after component, so an offset stands in for a list of DoFs.
template <int dim>
class Space {
public:
  /// `degrees` are those of the owned cells. Collective.
  Space(const Skeleton<dim>& skeleton, std::string family, std::vector<std::uint8_t> degrees,
        int components = 1);

  const Skeleton<dim>& skeleton() const { return *skeleton_; }
  MPI_Comm communicator() const { return skeleton_->communicator(); }
  const std::string& family() const { return family_; }
  /// The same functions in another basis. Collective.
  Space in_family(std::string family) const {
    return {*skeleton_, std::move(family), owned_degrees(), components_};
  }
  /// The same polynomials for each of that many components. Collective.
  Space with_components(int components) const { return {*skeleton_, family_, owned_degrees(), components}; }
  int components() const { return components_; }

  int degree(CellIndex cell) const { return degrees_[cell]; }
  const Basis& basis(CellIndex cell) const { return *bases_[degrees_[cell]]; }
  /// Over all ranks.
  int lowest_degree() const { return lowest_degree_; }
  int highest_degree() const { return static_cast<int>(bases_.size()) - 1; }

  /// Ghost cells follow the owned ones.
  std::size_t offset(CellIndex cell) const { return offsets_[cell]; }
  std::size_t offset(CellIndex cell, int component) const {
    return offsets_[cell] + component * component_size(cell);
  }
  int size(CellIndex cell) const { return static_cast<int>(offsets_[cell + 1] - offsets_[cell]); }
  int component_size(CellIndex cell) const { return kernels::power(degrees_[cell] + 1, dim); }
  std::size_t owned_size() const { return offsets_[skeleton_->owned_count()]; }
  std::size_t ghost_size() const { return offsets_.back() - owned_size(); }
  std::uint64_t global_size() const { return partitioner_->size(); }
  /// The global number of each cell's first coefficient, ghosts included. Collective.
  std::vector<dealii::types::global_dof_index> global_offsets() const;

  const std::shared_ptr<const mpi::Partitioner>& partitioner() const { return partitioner_; }
  Vector zero() const { return {partitioner_}; }
  /// The function 1, in every component.
  Vector one() const;

  /// From and to one function of a space of one component for each.
  /// @{
  Vector joined(std::span<const Vector> functions) const;
  std::vector<Vector> split(const Vector& function, const Space& scalar) const;
  /// @}

  /// The same space in deal.II's terms, numbered alike, if it has one component and the skeleton follows the
  /// forest. Made on first use, which is collective.
  const dealii::DoFHandler<dim>& dof_handler() const;

private:
  std::vector<std::uint8_t> owned_degrees() const {
    return {degrees_.begin(), degrees_.begin() + skeleton_->owned_count()};
  }

  const Skeleton<dim>* skeleton_;
  std::string family_;
  std::vector<std::uint8_t> degrees_;
  int components_;
  int lowest_degree_ = 0;
  std::vector<const Basis*> bases_;
  std::vector<std::size_t> offsets_;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner_;
  mutable std::unique_ptr<dealii::DoFHandler<dim>> dof_handler_;
};

} // namespace ashlar
