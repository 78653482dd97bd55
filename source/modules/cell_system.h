#pragma once

#include "solvers/substructuring/substructured_system.h"

#include <ashlar/modules/cell_matrices.h>

namespace ashlar {

/// Where a program's locally owned DoFs are among the unknowns, which are the free ones, numbered rank after
/// rank.
class FreeDofs {
public:
  FreeDofs() = default;
  /// `places` has the position among the locally owned DoFs of each of this rank's unknowns. Collective.
  FreeDofs(std::vector<int> places, MPI_Comm communicator);

  Vector unknowns_of(const std::vector<double>& at_owned_dofs) const;
  /// Leaves the constrained entries as they are.
  void copy(const Vector& unknowns, std::vector<double>& at_owned_dofs) const;

private:
  std::vector<int> places_;
  std::shared_ptr<const mpi::Partitioner> partitioner_;
};

/// A program's CellMatrices as Ashlar's solvers take them. With no mesh at hand, what a DoF belongs to is
/// told from the cells that have it: one cell makes a bubble, and the same cells make one edge or face.
class CellSystem {
public:
  /// The cells must outlive this. Collective; all ranks throw the same InputError.
  CellSystem(const CellMatrices& cells, const NearNullSpace& near_null_space,
             const dealii::IndexSet& vertex_dofs);

  const dealii::IndexSet& owned_dofs() const { return cells_.owned_; }
  const FreeDofs& free_dofs() const { return free_dofs_; }
  const SubstructureLayout& layout() const { return layout_; }
  /// For each owned unknown, the part of the cell that gives most to its diagonal entry.
  const std::vector<int>& part_of_unknown() const { return part_of_unknown_; }

  std::size_t cell_count() const { return cells_.cells_.size(); }
  SubdomainCell cell(std::size_t index) const;
  /// Collective.
  bool is_symmetric() const;

private:
  struct Claim;
  struct Uses;
  struct Answer {
    int unknown;
    bool is_bubble;
  };

  std::vector<Claim> claims() const;
  std::vector<Answer> settle(const std::vector<Claim>& claims, const dealii::IndexSet& vertex_dofs);
  void take_modes(const NearNullSpace& near_null_space);

  const CellMatrices& cells_;
  FreeDofs free_dofs_;
  SubstructureLayout layout_;
  std::vector<int> part_of_unknown_;
  std::vector<Answer> answers_; ///< for each DoF of each cell
  std::vector<std::size_t> first_answer_{0};
};

} // namespace ashlar
