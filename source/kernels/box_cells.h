#pragma once

#include "kernels/batches.h"
#include "kernels/line.h"
#include "kernels/prefetch.h"
#include "kernels/terms.h"

#include <optional>

namespace ashlar::kernels {

/// The terms of one face of a box, as in FacePoint with the box as side 0. Zero if the face is left to Faces.
struct BoxFace {
  /// A box of the same degree with the same axes.
  std::optional<std::size_t> neighbor;
  double penalty = 0;
  double own_flux = 0;
  double neighbor_flux = 0;
};

/// A cell on which the form is a sum of Kronecker products: constant terms, and no mixed derivatives.
struct Box {
  struct Axis {
    double diffusion = 0;
    double convection = 0;
    std::array<BoxFace, 2> faces;
  };
  std::array<Axis, 3> axes;
  double reaction = 0;
};

/// The operator on boxes, faces included: one 1D operator along each axis, then the mass matrix. A cell
/// reads the trace layers of its neighbours, and writes its own result once.
template <typename Number>
class BoxCells {
public:
  BoxCells(int dim, FluxFactors factors) : dim_(dim), factors_(factors) {}

  void add(const Line& line, std::size_t offset, const Box& box);

  /// Overwrites these cells' part of `result`: at least for those in `stretch`, if the stretches before it
  /// are done. Cells must have been added by rising offset.
  void apply(Coefficients<const Number> source, Number* result, Stretch stretch) const;

private:
  using Lanes = Pack<Number>;

  struct Face {
    Lanes coupled; ///< 1 where there is a neighbour, else 0
    Lanes penalty;
    Lanes own_flux;
    Lanes neighbor_flux;
  };
  struct Axis {
    Lanes diffusion;
    Lanes convection;
    std::array<Face, 2> faces;
  };
  struct Data {
    Offsets<Number> cells;
    std::array<std::array<Offsets<Number>, 2>, 3> neighbors;
    Lanes reaction;
    std::vector<Axis> axes;
    bool has_neighbors; ///< continuous elements never do
    bool couples_bubbles;
  };
  using Batch = typename Batches<const Line*, Data, Number>::Batch;

  template <int n, bool is_arrow>
  class Kernel;

  void look_ahead(const Batch& next, Coefficients<const Number> source, Number* result,
                  Prefetcher& prefetcher) const;

  int dim_;
  FluxFactors factors_;
  Batches<const Line*, Data, Number> batches_;
};

} // namespace ashlar::kernels
