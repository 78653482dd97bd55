#pragma once

#include "kernels/batches.h"
#include "kernels/matrix.h"

namespace ashlar::kernels {

/// Embeds polynomials of a lower degree into those of a higher one, cell by cell.
template <typename Number>
class DegreeTransfer {
public:
  explicit DegreeTransfer(int dim) : dim_(dim) {}

  /// `embedding` takes 1D coefficients of the coarse basis to those of the fine one.
  void add(const Factor& embedding, std::size_t coarse_offset, std::size_t fine_offset);

  void add_prolongation(const Number* coarse, Number* fine) const;
  /// The transpose, which overwrites.
  void restrict(const Number* fine, Number* coarse) const;

private:
  struct Data {
    Offsets<Number> coarse;
    Offsets<Number> fine;
  };

  int dim_;
  Batches<const Factor*, Data, Number> batches_;
};

} // namespace ashlar::kernels
