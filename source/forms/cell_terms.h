#pragma once

#include "forms/form.h"

namespace ashlar {

/// The form's terms at the Gauss points of one cell after another.
template <int dim>
class CellTerms {
public:
  explicit CellTerms(const Form<dim>& form) : form_(&form) {}

  /// With n points along each axis.
  std::span<const kernels::CellPoint> all(CellIndex cell, int n);

  /// At the cell's own Gauss points, without the diffusion if its liftings take care of that.
  std::span<const kernels::CellPoint> unlifted(CellIndex cell);

  Samples<dim>& samples() { return samples_; }

private:
  const Form<dim>* form_;
  Samples<dim> samples_;
  std::vector<Coefficients<dim>> coefficients_;
  std::vector<kernels::CellPoint> terms_;
};

} // namespace ashlar
