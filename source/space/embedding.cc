#include "space/embedding.h"

namespace ashlar {
namespace {

using Index = std::array<int, 3>;
using Terms = std::vector<SparseRows::Term>;

/// What is 0 or ±1 but for round-off becomes so, and most rows then pick one unknown.
void append_cleaned(Terms& terms, int column, double weight) {
  if (std::abs(weight) > 1e-14)
    terms.push_back({column, std::abs(std::abs(weight) - 1) < 1e-14 ? std::round(weight) : weight});
}

void merge_repeats(Terms& terms) {
  if (terms.size() < 2)
    return;
  std::ranges::stable_sort(terms, {}, &SparseRows::Term::column);
  Terms merged;
  for (auto term = terms.begin(); term != terms.end();) {
    SparseRows::Term sum{term->column, 0};
    for (; term != terms.end() && term->column == sum.column; ++term)
      sum.weight += term->weight;
    append_cleaned(merged, sum.column, sum.weight);
  }
  terms = std::move(merged);
}

/// Coefficient i, in the basis `to`, of a piece of a function in `from`. Of a point, it is the value.
const Terms& line_terms(const Basis& to, int i, const Basis& from, Interval piece) {
  static const Memo<std::tuple<const Basis*, int, const Basis*, Interval>, Terms> known;
  return known.get({&to, i, &from, piece}, [&] {
    Terms terms;
    for (int j = 0; j < from.size(); ++j)
      append_cleaned(terms, j,
                     piece.from == piece.to ? from.derivative(j, 0, piece.from)
                                            : to.projection_from(from, piece)(i, j));
    return terms;
  });
}

const Terms& end_term(Entity::Part end, int degree) {
  static const Memo<int, Terms> known;
  const int index = end == Entity::lower ? 0 : degree;
  return known.get(index, [&] { return Terms{{index, 1}}; });
}

/// Calls `visit(index, weight)` for each product of one term for each axis.
template <typename Visit>
void for_each_product(int dim, std::array<const Terms*, 3> factors, const Visit& visit) {
  std::fill(factors.begin() + dim, factors.end(), &end_term(Entity::lower, 0));
  for (const SparseRows::Term& c : *factors[2])
    for (const SparseRows::Term& b : *factors[1])
      for (const SparseRows::Term& a : *factors[0])
        visit(Index{a.column, b.column, c.column}, a.weight * b.weight * c.weight);
}

template <typename Visit>
void for_each_index(const Index& first, const Index& last, const Visit& visit) {
  for (int k = first[2]; k <= last[2]; ++k)
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        visit(Index{i, j, k});
}

} // namespace

template <int dim>
class Embedding::Builder {
public:
  Builder(const Space<dim>& space, const Entities<dim>& entities, const std::string& family, bool fixed)
      : space_(space), entities_(entities), fixed_(fixed), bases_(space.highest_degree() + 1) {
    for (int degree = space.lowest_degree(); degree <= space.highest_degree(); ++degree)
      bases_[degree] = &Basis::get(family, degree);
  }

  void append_rows(CellIndex cell, SparseRows& rows) {
    const int degree = space_.degree(cell);
    for (int c = 0; c < space_.components(); ++c)
      for_each_index({}, {degree, dim > 1 ? degree : 0, dim > 2 ? degree : 0}, [&](const Index& index) {
        terms_.clear();
        expand(entities_.number_of(cell), degree, index, 1);
        merge_repeats(terms_);
        for (SparseRows::Term& term : terms_)
          term.column = space_.components() * term.column + c;
        rows.append(terms_);
      });
  }

  void append_hosts(CellIndex cell, SparseRows& reading, std::vector<Block>& blocks) {
    const int number = entities_.number_of(cell);
    for (int entity = 0; entity < Entities<dim>::per_cell; ++entity) {
      const Home& host = entities_.at(number, entity);
      if (!entities_.is_host(number, entity) || host.is_fixed != fixed_ || host.size() == 0)
        continue;
      blocks.push_back({space_.components() * host.size(), host.entity.dimension()});
      Index first{};
      Index last{};
      for (int axis = 0; axis < dim; ++axis)
        if (host.entity.along(axis) == Entity::whole)
          std::tie(first[axis], last[axis]) = std::pair(1, host.degree - 1);
      for_each_index(first, last, [&](const Index& index) {
        for (int c = 0; c < space_.components(); ++c)
          reading.append(read(cell, c, host, index));
      });
    }
  }

private:
  /// Adds the unknowns that make up one coefficient of a cell's function, in the basis of that degree. It
  /// depends only on the trace on its host, which is the host's own unknowns and the traces on its boundary.
  void expand(int cell, int degree, const Index& index, double weight) {
    const Home& home = entities_.at(cell, Entity::of_function(dim, index, degree));
    const Home& host = entities_.at(home.cell, home.entity);
    const auto add = [&](const Index& at_host, double factor) {
      if (host.is_fixed == fixed_)
        terms_.push_back({unknown_at(host, at_host), factor});
    };

    Index moved{};
    bool is_plain = true;
    for (int axis = 0; axis < dim; ++axis)
      if (const Home::Axis& along = home.axes[axis]; home.entity.along(axis) == Entity::whole) {
        is_plain &= host.degree == degree && along.from == 0 && along.to == Home::Axis::unit;
        moved[axis] = along.source < 0 ? 0 : index[along.source];
      }
    if (is_plain) {
      add(moved, weight);
      return;
    }

    std::array<const Terms*, 3> factors{};
    for (int axis = 0; axis < dim; ++axis)
      factors[axis] =
          home.entity.along(axis) == Entity::whole
              ? &line_terms(*bases_[degree], moved[axis], *bases_[host.degree], home.axes[axis].interval())
              : &end_term(home.entity.along(axis), host.degree);
    for_each_product(dim, factors, [&](const Index& at_host, double factor) {
      if (Entity::of_function(dim, at_host, host.degree) == home.entity)
        add(at_host, weight * factor);
      else
        expand(home.cell, host.degree, at_host, weight * factor);
    });
  }

  static int unknown_at(const Home& host, const Index& index) {
    int within = 0;
    for (int axis = dim - 1; axis >= 0; --axis)
      if (host.entity.along(axis) == Entity::whole)
        within = within * (host.degree - 1) + index[axis] - 1;
    return host.first + within;
  }

  const Terms& read(CellIndex cell, int component, const Home& host, Index index) {
    const int degree = space_.degree(cell);
    terms_.clear();
    const auto add = [&](const Index& at, double weight) {
      const int within = at[0] + (degree + 1) * (at[1] + (degree + 1) * at[2]);
      terms_.push_back({static_cast<int>(space_.offset(cell, component)) + within, weight});
    };
    if (host.degree == degree) {
      for (int axis = 0; axis < dim; ++axis)
        index[axis] = host.entity.along(axis) == Entity::upper ? degree : index[axis];
      add(index, 1);
      return terms_;
    }
    std::array<const Terms*, 3> factors{};
    for (int axis = 0; axis < dim; ++axis)
      factors[axis] = host.entity.along(axis) == Entity::whole
                          ? &line_terms(*bases_[host.degree], index[axis], *bases_[degree], {})
                          : &end_term(host.entity.along(axis), degree);
    for_each_product(dim, factors, add);
    return terms_;
  }

  const Space<dim>& space_;
  const Entities<dim>& entities_;
  bool fixed_;
  std::vector<const Basis*> bases_;
  Terms terms_;
};

template <int dim>
Embedding::Embedding(const Space<dim>& space, const Entities<dim>& entities, const std::string& family,
                     bool fixed) {
  Builder<dim> builder(space, entities, family, fixed);
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    builder.append_rows(cell, rows_);
    builder.append_hosts(cell, reading_, blocks_);
  }
  std::vector<int> used;
  rows_.for_each_column([&](int column) { used.push_back(column); });
  ghosts_ = {space.components() * entities.owned_size(fixed), std::move(used), space.communicator()};
  rows_.for_each_column([&](int& column) { column = ghosts_.local(column); });
}

std::vector<double> Embedding::diagonal_of(const double* diagonal) const {
  std::vector<double> sums(ghosts_.size());
  for (std::size_t row = 0; row < rows_.size(); ++row)
    rows_.for_each_in(row,
                      [&](int column, double weight) { sums[column] += weight * weight * diagonal[row]; });
  std::vector<double> result(owned_size());
  ghosts_.deliver(sums, result.data());
  return result;
}

template Embedding::Embedding(const Space<1>&, const Entities<1>&, const std::string&, bool);
template Embedding::Embedding(const Space<2>&, const Entities<2>&, const std::string&, bool);
template Embedding::Embedding(const Space<3>&, const Entities<3>&, const std::string&, bool);

} // namespace ashlar
