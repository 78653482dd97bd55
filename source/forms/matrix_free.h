#pragma once

#include "forms/bilinear_form.h"
#include "space/cell_runs.h"
#include "space/traces.h"

namespace ashlar {

/// A form's operator on the SIMD kernels.
template <int dim, typename Number = double>
class MatrixFreeOperator {
public:
  /// Collective. If `means` is given, it receives for each component of each owned cell the box that its
  /// terms average to.
  explicit MatrixFreeOperator(const BilinearForm<dim>& form, std::vector<kernels::Box>* means = nullptr);

  /// On the owned unknowns. Collective.
  void apply(const Number* source, Number* result) const;

  /// Whether this rank has only boxes, and plain faces between them.
  bool is_all_boxes() const;

  /// How many numbers all ranks send in one application. Collective.
  std::uint64_t values_sent() const;

private:
  void apply_to_cells(kernels::Coefficients<const Number> coefficients, Number* result) const;

  Unknowns<dim> unknowns_;
  std::vector<Anchor> anchors_;
  std::vector<CellKernels<Number>> runs_; ///< of consecutive cells, each one thread's task
  CellKernels<Number> lifted_cells_;
  mutable Traces<dim, Number> source_traces_;
  mutable std::optional<Traces<dim, Number>> result_traces_; ///< for liftings, which reach into ghost cells
  // With continuity, the cells' coefficients:
  mutable std::vector<Number> function_;
  mutable std::vector<Number> product_;
};

} // namespace ashlar
