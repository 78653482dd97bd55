#pragma once

#include "kernels/point_matrix.h"
#include "kernels/simd.h"

#include <map>
#include <span>

namespace ashlar::kernels {

/// A PointMatrix's pattern, with the entries that it reads and writes.
struct Pattern {
  std::vector<Coupling> couplings;
  std::vector<bool> is_read;
  std::vector<bool> is_written;
};

/// One copy of each pattern, whose address can then sort cells and faces into batches.
class Patterns {
public:
  const Pattern* of(const PointMatrix& matrix, int entries) {
    const auto [place, is_new] = known_.try_emplace(matrix.pattern);
    Pattern& pattern = place->second;
    if (is_new) {
      pattern = {matrix.pattern, std::vector<bool>(entries), std::vector<bool>(entries)};
      for (const auto [test, trial] : pattern.couplings)
        pattern.is_read[trial] = pattern.is_written[test] = true;
    }
    return &pattern;
  }

private:
  std::map<std::vector<Coupling>, Pattern> known_;
};

/// The matrices D of a batch, which share one pattern.
template <typename Number>
class PointProducts {
public:
  using Lanes = Pack<Number>;

  void set(int lane, const PointMatrix& matrix) {
    values_.resize(matrix.values.size());
    for (std::size_t i = 0; i < values_.size(); ++i)
      values_[i].set(lane, matrix.values[i]);
  }

  /// Sets the written entries of `result`, each of which has all points. `weights` are the points' own.
  void apply(const Pattern& pattern, std::span<const double> weights, const Lanes* source,
             Lanes* result) const {
    const std::vector<Coupling>& couplings = pattern.couplings;
    const std::size_t size = weights.size();
    const bool is_uniform = values_.size() == couplings.size();
    for (std::size_t k = 0; k < couplings.size(); ++k) {
      const auto [test, trial] = couplings[k];
      const Lanes* __restrict in = source + trial * size;
      Lanes* __restrict out = result + test * size;
      const auto multiply = [&](const auto& factor_at) {
        if (k == 0 || couplings[k - 1].test != test)
          for (std::size_t q = 0; q < size; ++q)
            out[q] = factor_at(q) * in[q];
        else
          for (std::size_t q = 0; q < size; ++q)
            out[q] += factor_at(q) * in[q];
      };
      if (is_uniform)
        multiply(
            [&, factor = values_[k]](std::size_t q) { return factor * static_cast<Number>(weights[q]); });
      else
        multiply([factors = &values_[k * size]](std::size_t q) { return factors[q]; });
    }
  }

private:
  std::vector<Lanes> values_;
};

} // namespace ashlar::kernels
