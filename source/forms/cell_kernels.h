#pragma once

#include "forms/form.h"
#include "kernels/box_cells.h"
#include "kernels/faces.h"
#include "kernels/general_cells.h"
#include "kernels/lifted_cells.h"

#include <functional>

namespace ashlar {

/// The kernels that give the rows of some owned cells, apart from liftings. Boxes and the plain faces between
/// them take the Kronecker path; all other cells and faces take sum factorization. As between ranks, both
/// sides evaluate a face that leads out of these cells.
template <typename Number>
class CellKernels {
public:
  /// Of no cells.
  CellKernels() = default;
  /// `cells` must rise, and be those that `holds`. If `means` is given, it receives for each the box that its
  /// terms average to.
  template <int dim>
  CellKernels(const Form<dim>& form, std::span<const CellIndex> cells,
              const std::function<bool(CellIndex)>& holds, std::vector<kernels::Box>* means = nullptr);

  /// Overwrites those rows.
  void apply(kernels::Coefficients<const Number> source, Number* result) const;

  bool is_all_boxes() const { return general_cells_.empty() && faces_.empty(); }

private:
  /// Faces follow their cells stretch by stretch, and find them still in the cache.
  std::vector<kernels::Stretch> stretches_;
  kernels::BoxCells<Number> boxes_{0, {}};
  kernels::GeneralCells<Number> general_cells_{0};
  kernels::Faces<Number> faces_{0, {}};
};

/// The liftings of those of the owned cells that have any.
template <typename Number, int dim>
kernels::LiftedCells<Number> lifting_kernels(const Form<dim>& form, std::span<const CellIndex> cells);

} // namespace ashlar
