#include "forms/cell_terms.h"

namespace ashlar {

template <int dim>
std::span<const kernels::CellPoint> CellTerms<dim>::all(CellIndex cell, int n) {
  samples_.reinit(form_->skeleton().cell(cell).map, Grid(dim, Rule::gauss(n)));
  form_->equation().sample(form_->skeleton().cell(cell), samples_, coefficients_);
  const bool is_box = form_->survey()[cell].is_box;
  const bool has_convection = form_->has_convection();

  terms_.assign(samples_.size(), {});
  for (int q = 0; q < samples_.size(); ++q) {
    const auto& [diffusion, convection, reaction] = coefficients_[q];
    const dealii::Tensor<2, dim> unit = unit_diffusion(samples_, q, diffusion);
    for (int i = 0; i < dim; ++i) {
      for (int j = 0; j < dim; ++j)
        terms_[q].diffusion[i][j] = is_box && i != j ? 0 : unit[i][j];
      if (has_convection)
        terms_[q].convection[i] = samples_.weight(q) * (samples_.inverse_jacobian(q)[i] * convection);
    }
    terms_[q].reaction =
        samples_.weight(q) * (form_->scheme().is_surrogate ? std::max(reaction, 0.) : reaction);
  }
  return terms_;
}

template <int dim>
std::span<const kernels::CellPoint> CellTerms<dim>::unlifted(CellIndex cell) {
  all(cell, form_->space().basis(cell).size());
  if (form_->is_lifted(cell))
    for (kernels::CellPoint& point : terms_)
      point.diffusion = {};
  return terms_;
}

template class CellTerms<1>;
template class CellTerms<2>;
template class CellTerms<3>;

} // namespace ashlar
