#pragma once

#include "base/threads.h"

#include <span>
#include <vector>

namespace ashlar {

/// A sparse matrix on one rank, most of whose rows just pick one entry of a vector.
class SparseRows {
public:
  struct Term {
    int column;
    double weight;
  };

  std::size_t size() const { return rows_.size(); }

  void append(std::span<const Term> terms) {
    if (terms.empty()) {
      rows_.push_back(~0);
    } else if (terms.size() == 1 && terms[0].weight == 1) {
      rows_.push_back(terms[0].column);
    } else {
      rows_.push_back(~static_cast<int>(first_.size() - 1));
      terms_.insert(terms_.end(), terms.begin(), terms.end());
      first_.push_back(terms_.size());
    }
  }

  /// Calls `visit(column, weight)`.
  template <typename Visit>
  void for_each_in(std::size_t row, const Visit& visit) const {
    const int code = rows_[row];
    if (code >= 0) [[likely]] {
      visit(code, 1.);
      return;
    }
    for (std::size_t k = first_[~code]; k < first_[~code + 1]; ++k)
      visit(terms_[k].column, terms_[k].weight);
  }

  /// `visit` may change the column.
  template <typename Visit>
  void for_each_column(const Visit& visit) {
    for (int& code : rows_)
      if (code >= 0)
        visit(code);
    for (Term& term : terms_)
      visit(term.column);
  }

  template <typename Number>
  void multiply(const Number* source, Number* result) const {
    for_each_range(size(), [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row) {
        Number sum = -Number(0); // the one that additions can skip
        for_each_in(row,
                    [&](int column, double weight) { sum += static_cast<Number>(weight) * source[column]; });
        result[row] = sum;
      }
    });
  }

  template <typename Number>
  void add_transposed(const Number* source, Number* result) const {
    for (std::size_t row = 0; row < size(); ++row)
      for_each_in(row, [&](int column, double weight) {
        result[column] += static_cast<Number>(weight) * source[row];
      });
  }

private:
  /// The column that a row picks, or the complement of its number among the sums. Sum 0 is empty.
  std::vector<int> rows_;
  std::vector<std::size_t> first_{0, 0};
  std::vector<Term> terms_;
};

} // namespace ashlar
