#pragma once

#include "space/embedding.h"

namespace ashlar {

/// What a linear system solves for. Functions are always held cell by cell, in a Space. With DG those
/// coefficients are the unknowns; with continuous elements an Embedding makes them from fewer.
template <int dim>
class Unknowns {
public:
  /// Every coefficient. The space must outlive this.
  explicit Unknowns(const Space<dim>& space) : space_(&space), partitioner_(space.partitioner()) {}
  /// Of the continuous functions that vanish on the fixed faces. Collective, as is all that takes a vector.
  Unknowns(const Space<dim>& space, std::shared_ptr<const Entities<dim>> entities);

  const Space<dim>& space() const { return *space_; }
  /// Null without continuity.
  /// @{
  const Embedding* embedding() const { return embedding_.get(); }
  const std::shared_ptr<const Entities<dim>>& entities() const { return entities_; }
  /// @}

  std::size_t owned_size() const { return partitioner_->locally_owned_size(); }
  std::uint64_t global_size() const { return partitioner_->size(); }
  Vector zero() const { return {partitioner_}; }
  /// The owned unknowns by cells, or with continuity by vertices, edges, faces and bubbles.
  std::vector<int> block_sizes() const;

  /// Exact for a function that the unknowns can make.
  Vector of(Vector function) const;
  Vector function_of(Vector unknowns) const;
  /// A load on the cells' functions, as one on the unknowns.
  Vector restricted(Vector load) const;

private:
  const Space<dim>* space_;
  std::shared_ptr<const Entities<dim>> entities_;
  std::shared_ptr<const Embedding> embedding_;
  std::shared_ptr<const mpi::Partitioner> partitioner_;
};

} // namespace ashlar
