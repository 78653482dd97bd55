#include "solvers/agglomerates.h"

#include "base/collective.h"
#include "kernels/tensor_product.h"

#include <boost/container_hash/hash.hpp>
#include <boost/serialization/vector.hpp>

namespace ashlar {

Agglomerates::Place Agglomerates::Place::ancestor(int levels) const {
  const int steps = std::min(levels, level);
  return {coarse_cell, level - steps, {position[0] >> steps, position[1] >> steps, position[2] >> steps}, level_of_cells};
}

template <int dim>
Agglomerates::Agglomerates(const Space<dim>& space) : Agglomerates(dim, space.communicator()) {
  for (const CellIndex index : space.skeleton().owned_cells()) {
    const Cell<dim>& cell = space.skeleton().cell(index);
    Place place{static_cast<unsigned>(space.skeleton().iterator(index)->id().get_coarse_cell_id()), cell.level, {}, cell.level};
    for (int axis = 0; axis < dim; ++axis)
      place.position[axis] = static_cast<unsigned>(cell.map.origin()[axis] / cell.map.width());
    owned_.push_back({place, &space.basis(index)});
  }
}

/// The ranks that have a place meet at a rank that its hash names.
void Agglomerates::agree_on_least(std::map<Place, int>& numbers) const {
  struct Bid {
    Place place;
    int number;
  };
  using Messages = std::map<unsigned, std::vector<char>>;
  const auto post = [](std::vector<char>& message, const Bid& bid) {
    const auto bytes = std::bit_cast<std::array<char, sizeof(Bid)>>(bid);
    message.insert(message.end(), bytes.begin(), bytes.end());
  };
  const auto for_each_bid = [](const Messages& messages, const auto& visit) {
    for (const auto& [rank, message] : messages)
      for (std::size_t start = 0; start < message.size(); start += sizeof(Bid)) {
        Bid bid{};
        std::memcpy(&bid, &message[start], sizeof(Bid));
        visit(rank, bid);
      }
  };

  Messages bids;
  for (const auto& [place, number] : numbers)
    post(bids[(boost::hash_value(place.position) + place.coarse_cell) % size_of(communicator_)], {place, number});
  bids = mpi::some_to_some(communicator_, bids);

  std::map<Place, int> least;
  for_each_bid(bids, [&](unsigned, const Bid& bid) {
    int& known = least.try_emplace(bid.place, bid.number).first->second;
    known = std::min(known, bid.number);
  });
  Messages answers;
  for_each_bid(bids, [&](unsigned rank, const Bid& bid) { post(answers[rank], {bid.place, least[bid.place]}); });
  for_each_bid(mpi::some_to_some(communicator_, answers), [&](unsigned, const Bid& bid) { numbers[bid.place] = bid.number; });
}

std::pair<Agglomerates, SparseMatrix> Agglomerates::coarsened(int levels, int degree) const {
  const int rank = rank_in(communicator_);
  const Basis& basis = Basis::legendre(degree);
  const int size = kernels::power(basis.size(), dim_);

  // The lowest rank with a part of an ancestor owns it, and numbers it.
  std::map<Place, int> numbers;
  for (const Member& member : owned_)
    numbers.emplace(member.place.ancestor(levels), rank);
  agree_on_least(numbers);
  Agglomerates coarse(dim_, communicator_);
  for (const auto& [place, owner] : numbers)
    if (owner == rank)
      coarse.owned_.push_back({place, &basis});
  const int count = static_cast<int>(coarse.owned_.size());
  int next = 0;
  MPI_Scan(&count, &next, 1, MPI_INT, MPI_SUM, communicator_);
  next -= count;
  for (auto& [place, number] : numbers)
    number = number == rank ? next++ : std::numeric_limits<int>::max();
  agree_on_least(numbers);

  const std::vector<int> fine_sizes = sizes();
  SparseMatrix::Builder builder(std::reduce(fine_sizes.begin(), fine_sizes.end()), std::size_t(count) * size, communicator_);
  int row = builder.first_row();
  for (std::size_t k = 0; k < owned_.size(); row += fine_sizes[k++]) {
    const Place ancestor = owned_[k].place.ancestor(levels);
    add_embedding(builder, row, owned_[k], {ancestor, &basis}, numbers[ancestor] * size);
  }
  return {std::move(coarse), builder.finish()};
}

void Agglomerates::add_embedding(SparseMatrix::Builder& builder, int first_row, const Member& member,
                                 const Member& ancestor, int first_column) const {
  const int steps = member.place.level - ancestor.place.level;
  std::array<const kernels::Factor*, 3> factors{};
  for (int axis = 0; axis < dim_; ++axis) {
    const double from = member.place.position[axis] - (ancestor.place.position[axis] << steps);
    factors[axis] = &member.basis->projection_from(*ancestor.basis, {std::ldexp(from, -steps), std::ldexp(from + 1, -steps)});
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
        value *= (*factors[axis])(i / kernels::power(rows, axis) % rows, j / kernels::power(columns, axis) % columns);
      if (std::abs(value) > 1e-14) {
        indices.push_back(first_column + j);
        values.push_back(value);
      }
    }
    builder.add(first_row + i, indices, values);
  }
}

bool Agglomerates::is_coarsest() const {
  return !mpi::logical_or(std::ranges::any_of(owned_, [](const Member& member) { return member.place.level > 0; }), communicator_);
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
