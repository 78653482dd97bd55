#pragma once

#include "kernels/batches.h"
#include "kernels/line.h"
#include "kernels/terms.h"

#include <compare>
#include <span>

namespace ashlar::kernels {

/// The cell terms on any geometry and with any coefficients, by sum factorization at Gauss points.
template <typename Number>
class GeneralCells {
public:
  explicit GeneralCells(int dim) : dim_(dim) {}

  /// `terms` are given at the tensor product of the line's Gauss points.
  void add(const Line& line, std::size_t offset, std::span<const CellPoint> terms);

  bool empty() const { return batches_.empty(); }

  /// Overwrites these cells' part of `result`: at least for those in `stretch`, if the stretches before it
  /// are done. Cells must have been added by rising offset.
  void apply(const Number* source, Number* result, Stretch stretch) const;

private:
  using Lanes = Pack<Number>;

  struct Kind {
    const Line* line;
    bool diffusion; ///< absent where LiftedCells has it
    bool convection;
    bool reaction;
    bool is_empty() const { return !diffusion && !convection && !reaction; }
    auto operator<=>(const Kind&) const = default;
  };
  struct Data {
    Offsets<Number> cells;
    /// Point by point: the diffusion's upper triangle, then whatever else this kind has.
    std::vector<Lanes> terms;
  };
  using Batch = typename Batches<Kind, Data, Number>::Batch;

  template <int dim>
  static void apply_terms(const Batch& batch, int size, Lanes* values, Lanes* gradients);

  int dim_;
  Batches<Kind, Data, Number> batches_;
};

} // namespace ashlar::kernels
