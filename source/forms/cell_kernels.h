#pragma once

#include "kernels/box_cells.h"
#include "kernels/coupled_faces.h"
#include "kernels/faces.h"
#include "kernels/general_cells.h"
#include "kernels/lifted_cells.h"
#include "space/space.h"

#include <functional>

namespace ashlar {

template <int dim>
class BilinearForm;

/// Which kernels a form is asked for.
struct KernelRequest {
  /// Owned ones, in rising order. As between ranks, both sides evaluate a face that leads out of these.
  std::span<const CellIndex> cells{};
  std::function<bool(CellIndex)> holds{}; ///< whether a cell is among those
  /// If given, it receives for each component of each of those the box that its own terms average to.
  std::vector<kernels::Box>* means = nullptr;
  /// The owned cells whose liftings are wanted.
  std::span<const CellIndex> lifted_cells{};
};

/// The kernels that give the rows of some cells. A form puts each cell and face into the fastest that can
/// hold its terms.
template <typename Number>
class CellKernels {
public:
  /// Of no cells.
  CellKernels() = default;
  template <int dim>
  CellKernels(const BilinearForm<dim>& form, const KernelRequest& request);

  /// Overwrites those rows, with all but `liftings`.
  void apply(kernels::Coefficients<const Number> source, Number* result) const;

  bool is_all_boxes() const {
    return general_cells.empty() && faces.empty() && coupled_cells.empty() && coupled_faces.empty();
  }

  kernels::BoxCells<Number> boxes{0, {}};
  kernels::GeneralCells<Number> general_cells{0};
  kernels::Faces<Number> faces{0, {}};
  kernels::CoupledCells<Number> coupled_cells{0, 0};
  kernels::CoupledFaces<Number> coupled_faces{0, 0};
  /// They add to the rows of their neighbours too.
  kernels::LiftedCells<Number> liftings{0, {}};

private:
  /// Faces follow their cells stretch by stretch, and find them still in the cache.
  std::vector<kernels::Stretch> stretches_;
};

/// The 1D bases along a face's axes, at n Gauss points.
std::array<const kernels::Factor*, 2> tables_along(int dim, const FaceSide& side, const Basis& basis, int n);

template <int dim>
kernels::FaceView view_of(const Space<dim>& space, const FaceSide& side, int n) {
  const Basis& basis = space.basis(side.cell);
  return {{&basis.line(), tables_along(dim, side, basis, n)},
          space.offset(side.cell),
          side.normal_axis(),
          side.end(),
          {side.axes[0].axis, side.axes[1].axis}};
}

} // namespace ashlar
