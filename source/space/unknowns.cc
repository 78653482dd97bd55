#include "space/unknowns.h"

namespace ashlar {

template <int dim>
Unknowns<dim>::Unknowns(const Space<dim>& space, std::shared_ptr<const Entities<dim>> entities)
    : space_(&space), entities_(std::move(entities)),
      embedding_(std::make_shared<Embedding>(space, *entities_, space.family(), false)),
      partitioner_(std::make_shared<mpi::Partitioner>(embedding_->owned_size(), 0, space.communicator())) {}

template <int dim>
std::vector<int> Unknowns<dim>::block_sizes() const {
  std::vector<int> sizes;
  if (embedding_) {
    for (const Embedding::Block& block : embedding_->blocks())
      sizes.push_back(block.size);
  } else {
    for (const CellIndex cell : space_->skeleton().owned_cells())
      sizes.push_back(space_->size(cell));
  }
  return sizes;
}

template <int dim>
Vector Unknowns<dim>::of(Vector function) const {
  if (!embedding_)
    return function;
  Vector result = zero();
  embedding_->reading().multiply<double>(function.begin(), result.begin());
  return result;
}

template <int dim>
Vector Unknowns<dim>::function_of(Vector unknowns) const {
  if (!embedding_)
    return unknowns;
  Vector result = space_->zero();
  embedding_->apply<double>(unknowns.begin(), result.begin());
  return result;
}

template <int dim>
Vector Unknowns<dim>::restricted(Vector load) const {
  if (!embedding_)
    return load;
  Vector result = zero();
  embedding_->apply_transposed<double>(load.begin(), result.begin());
  return result;
}

template class Unknowns<1>;
template class Unknowns<2>;
template class Unknowns<3>;

} // namespace ashlar
