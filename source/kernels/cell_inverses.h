#pragma once

#include "kernels/batches.h"
#include "kernels/matrix.h"
#include "kernels/prefetch.h"

#include <span>

namespace ashlar::kernels {

/// Inverts, by fast diagonalization, cell blocks of the form shift M⊗M + scale₀ M⊗A₀ + scale₁ A₁⊗M.
template <typename Number>
class CellInverses {
public:
  struct Axis {
    const Eigenpairs* pairs = nullptr;
    double scale = 0;
  };

  /// One step of a Chebyshev iteration, in one pass over its vectors:
  ///
  ///     step = keep step + scale B⁻¹ (load − product);  solution += step
  struct Step {
    const Number* load = nullptr;
    const Number* product = nullptr; ///< null if the solution is to start from zero
    Number* step = nullptr;
    Number* solution = nullptr;
    Number keep = 0;
    Number scale = 1;
  };

  explicit CellInverses(int dim) : dim_(dim) {}

  void add(std::size_t offset, std::span<const Axis> axes, double shift);

  void apply(const Step& step) const;

private:
  using Lanes = Pack<Number>;

  struct Data {
    Offsets<Number> cells;
    std::vector<Lanes> values;  ///< per axis
    std::vector<Lanes> vectors; ///< per axis, transposed
  };
  using Batch = typename Batches<int, Data, Number>::Batch;

  void invert(const Batch& batch, const PerLane<const Number*, Number>& sources,
              const PerLane<Number*, Number>& results, Prefetcher& prefetcher) const;
  template <typename Visit>
  void for_each_stretch(const Batch& batch, const Visit& visit) const;

  int dim_;
  Batches<int, Data, Number> batches_;
};

} // namespace ashlar::kernels
