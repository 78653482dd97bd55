#pragma once

#include "space/entities.h"
#include "space/ghosts.h"
#include "space/sparse_rows.h"

namespace ashlar {

/// Continuous functions among those of a Space: the matrix E that takes their unknowns to the coefficients
/// of each cell. All that takes a vector of unknowns is collective.
class Embedding {
public:
  /// An entity's unknowns, which are consecutive: function by function, and for each all components.
  struct Block {
    int size;
    int dimension;
  };

  /// Of the fixed or the free unknowns, with both those and the coefficients in `family`. In it only the
  /// first and the last function may have a value at an end.
  template <int dim>
  Embedding(const Space<dim>& space, const Entities<dim>& entities, const std::string& family, bool fixed);

  std::size_t owned_size() const { return ghosts_.owned_size(); }
  /// Of the owned unknowns, in order.
  const std::vector<Block>& blocks() const { return blocks_; }

  template <typename Number>
  void apply(const Number* unknowns, Number* coefficients) const {
    ghosts_.fetch(unknowns, local<Number>());
    rows_.multiply(local<Number>().data(), coefficients);
  }
  template <typename Number>
  void apply_transposed(const Number* coefficients, Number* unknowns) const {
    local<Number>().assign(ghosts_.size(), 0);
    rows_.add_transposed(coefficients, local<Number>().data());
    ghosts_.deliver(local<Number>(), unknowns);
  }
  /// The diagonal of Eᵀ D E, for a diagonal D.
  std::vector<double> diagonal_of(const double* diagonal) const;

  /// A left inverse of E, which needs no other rank: it reads each unknown off its host.
  const SparseRows& reading() const { return reading_; }

  /// Calls `visit(the global number of an unknown, its weight)` for one of the owned coefficients.
  template <typename Visit>
  void for_each_in(std::size_t coefficient, const Visit& visit) const {
    rows_.for_each_in(coefficient, [&](int column, double weight) { visit(ghosts_.global(column), weight); });
  }

  /// How many numbers all ranks send in `apply`, or in its transpose.
  std::uint64_t values_sent() const { return ghosts_.values_sent(); }

private:
  template <int dim>
  class Builder;

  template <typename Number>
  std::vector<Number>& local() const {
    return std::get<std::vector<Number>>(local_);
  }

  SparseRows rows_;
  SparseRows reading_;
  std::vector<Block> blocks_;
  Ghosts ghosts_;
  mutable std::tuple<std::vector<float>, std::vector<double>> local_;
};

} // namespace ashlar
