#include "solvers/substructuring/subdomain.h"

namespace ashlar {
namespace {

/// Sums the repeats in each row.
SparseRows compressed(const std::vector<std::vector<SparseRows::Term>>& rows, std::size_t columns) {
  SparseRows result;
  std::vector<int> places(columns, -1);
  std::vector<SparseRows::Term> merged;
  for (const std::vector<SparseRows::Term>& row : rows) {
    merged.clear();
    for (const SparseRows::Term& term : row) {
      if (places[term.column] < 0) {
        places[term.column] = static_cast<int>(merged.size());
        merged.push_back({term.column, 0});
      }
      merged[places[term.column]].weight += term.weight;
    }
    for (const SparseRows::Term& term : merged)
      places[term.column] = -1;
    result.append(merged);
  }
  return result;
}

} // namespace

Subdomain::Subdomain(const std::vector<SubdomainCell>& cells, const std::vector<int>& unknowns,
                     const std::vector<Shared>& shared)
    : matrix_(assemble(cells, unknowns, shared)),
      interior_inverse_(matrix_, static_cast<int>(interior_.size())) {
  const int first = static_cast<int>(interior_.size());
  std::vector<std::vector<SparseRows::Term>> to_interior(interface_.size());
  std::vector<std::vector<SparseRows::Term>> to_interface(interface_.size());
  for (std::size_t k = 0; k < matrix_.values.size(); ++k) {
    const int row = matrix_.rows[k] - first;
    const int column = matrix_.columns[k] - first;
    if (row < 0)
      continue;
    (column < 0 ? to_interior : to_interface)[row].push_back(
        {column < 0 ? column + first : column, matrix_.values[k]});
    if (column >= 0 && column != row)
      to_interface[column].push_back({row, matrix_.values[k]});
  }
  to_interior_ = compressed(to_interior, interior_.size());
  to_interface_ = compressed(to_interface, interface_.size());
}

Factorization::Entries Subdomain::assemble(const std::vector<SubdomainCell>& cells,
                                           const std::vector<int>& unknowns,
                                           const std::vector<Shared>& shared) {
  std::vector<int> places(unknowns.size());
  const auto interior_size = std::ranges::count(shared, 1, &Shared::sharers);
  for (std::size_t k = 0; k < unknowns.size(); ++k)
    if (shared[k].sharers == 1) {
      places[k] = static_cast<int>(interior_.size());
      interior_.push_back(unknowns[k]);
    } else {
      places[k] = static_cast<int>(interior_size) + interface_size();
      interface_.push_back(shared[k]);
    }

  Factorization::Entries entries;
  std::vector<int> local;
  for (const SubdomainCell& cell : cells) {
    local.clear();
    for (const int unknown : cell.element.unknowns)
      local.push_back(places[std::ranges::lower_bound(unknowns, unknown) - unknowns.begin()]);
    for (int i = 0; i < std::ssize(local); ++i)
      for (int j = 0; j <= i; ++j)
        if (const double value = cell.element.values(i, j); value != 0)
          entries.add(std::max(local[i], local[j]), std::min(local[i], local[j]), value);
  }
  return entries;
}

void Subdomain::apply(double* on_interface, int count) const {
  const std::size_t size = interior_.size();
  std::vector<double> response(size * count);
  for (int k = 0; k < count; ++k)
    to_interior_.add_transposed(on_interface + k * interface_.size(), response.data() + k * size);
  interior_inverse_.solve(response.data(), count);

  std::vector<double> direct(interface_.size());
  for (int k = 0; k < count; ++k, on_interface += interface_.size()) {
    to_interface_.multiply(on_interface, direct.data());
    to_interior_.multiply(response.data() + k * size, on_interface);
    std::transform(direct.begin(), direct.end(), on_interface, on_interface, std::minus{});
  }
}

std::vector<double> Subdomain::load_from(std::vector<double> interior_load) const {
  interior_inverse_.solve(interior_load.data());
  std::vector<double> load(interface_.size());
  to_interior_.multiply(interior_load.data(), load.data());
  std::ranges::transform(load, load.begin(), std::negate{});
  return load;
}

std::vector<double> Subdomain::solve(std::vector<double> interior_load,
                                     const std::vector<double>& on_interface) const {
  std::vector<double> pull(interior_.size());
  to_interior_.add_transposed(on_interface.data(), pull.data());
  std::ranges::transform(interior_load, pull, interior_load.begin(), std::minus{});
  interior_inverse_.solve(interior_load.data());
  return interior_load;
}

} // namespace ashlar
