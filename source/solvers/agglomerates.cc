#include "solvers/agglomerates.h"

#include "base/collective.h"
#include "kernels/tensor_product.h"

#include <boost/container_hash/hash.hpp>

namespace ashlar {

Agglomerates::Place Agglomerates::Place::ancestor(int levels) const {
  const int steps = std::min(levels, level);
  return {coarse_cell,
          level - steps,
          {position[0] >> steps, position[1] >> steps, position[2] >> steps},
          level_of_cells,
          component};
}

template <int dim>
Agglomerates::Agglomerates(const Space<dim>& space) : Agglomerates(dim, space.communicator()) {
  for (const CellIndex index : space.skeleton().owned_cells()) {
    const Cell<dim>& cell = space.skeleton().cell(index);
    for (int c = 0; c < space.components(); ++c)
      owned_.push_back({{cell.coarse_cell, cell.level, cell.position, cell.level, c}, &space.basis(index)});
  }
}

std::pair<Agglomerates, SparseMatrix> Agglomerates::coarsened(int levels, int degree) const {
  const Basis& basis = Basis::legendre(degree);
  const int size = kernels::power(basis.size(), dim_);

  std::vector<Place> places;
  places.reserve(owned_.size());
  for (const Member& member : owned_)
    places.push_back(member.place.ancestor(levels));
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  const SharedNumbers shared = number_shared(
      places,
      [ranks = size_of(communicator_)](const Place& place) {
        return (boost::hash_value(place.position) + place.coarse_cell) % ranks;
      },
      communicator_);
  Agglomerates coarse(dim_, communicator_);
  for (std::size_t k = 0; k < places.size(); ++k)
    if (shared.owns(shared.numbers[k]))
      coarse.owned_.push_back({places[k], &basis});

  const std::vector<int> fine_sizes = sizes();
  SparseMatrix::Builder builder(std::reduce(fine_sizes.begin(), fine_sizes.end()),
                                coarse.owned_.size() * size, communicator_);
  int row = builder.first_row();
  for (std::size_t k = 0; k < owned_.size(); row += fine_sizes[k++]) {
    const Place ancestor = owned_[k].place.ancestor(levels);
    add_embedding(builder, row, owned_[k], {ancestor, &basis},
                  shared.numbers[std::ranges::lower_bound(places, ancestor) - places.begin()] * size);
  }
  return {std::move(coarse), builder.finish()};
}

void Agglomerates::add_embedding(SparseMatrix::Builder& builder, int first_row, const Member& member,
                                 const Member& ancestor, int first_column) const {
  const int steps = member.place.level - ancestor.place.level;
  std::array<const kernels::Factor*, 3> factors{};
  for (int axis = 0; axis < dim_; ++axis) {
    const double from = member.place.position[axis] - (ancestor.place.position[axis] << steps);
    factors[axis] = &member.basis->projection_from(*ancestor.basis,
                                                   {std::ldexp(from, -steps), std::ldexp(from + 1, -steps)});
  }
  const int rows = member.basis->size();
  const int columns = ancestor.basis->size();
  std::vector<int> indices;
  std::vector<double> values;
  for (int i = 0; i < kernels::power(rows, dim_); ++i) {
    indices.clear();
    values.clear();
    for (int j = 0; j < kernels::power(columns, dim_); ++j) {
      double value = 1;
      for (int axis = 0; axis < dim_; ++axis)
        value *= (*factors[axis])(i / kernels::power(rows, axis) % rows,
                                  j / kernels::power(columns, axis) % columns);
      if (std::abs(value) > 1e-14) {
        indices.push_back(first_column + j);
        values.push_back(value);
      }
    }
    builder.add(first_row + i, indices, values);
  }
}

bool Agglomerates::is_coarsest() const {
  return !mpi::logical_or(
      std::ranges::any_of(owned_, [](const Member& member) { return member.place.level > 0; }),
      communicator_);
}

std::vector<int> Agglomerates::sizes() const {
  std::vector<int> result;
  result.reserve(owned_.size());
  for (const Member& member : owned_)
    result.push_back(kernels::power(member.basis->size(), dim_));
  return result;
}

template Agglomerates::Agglomerates(const Space<1>&);
template Agglomerates::Agglomerates(const Space<2>&);
template Agglomerates::Agglomerates(const Space<3>&);

} // namespace ashlar
