#include "forms/cell_kernels.h"

#include "base/by_dimension.h"
#include "forms/bilinear_form.h"

namespace ashlar {

std::array<const kernels::Factor*, 2> tables_along(int dim, const FaceSide& side, const Basis& basis, int n) {
  std::array<const kernels::Factor*, 2> tables{};
  for (int k = 0; k + 1 < dim; ++k)
    tables[k] = &basis.table(Rule::gauss(n, side.axes[k].interval())).values;
  return tables;
}

template <typename Number>
template <int dim>
CellKernels<Number>::CellKernels(const BilinearForm<dim>& form, const KernelRequest& request) {
  constexpr std::size_t stretch_length = 32768 / sizeof(Number);
  const Space<dim>& space = form.space();
  for (std::size_t length = stretch_length; const CellIndex cell : request.cells) {
    if (length >= stretch_length) {
      stretches_.push_back({space.offset(cell)});
      length = 0;
    }
    length += space.size(cell);
    stretches_.back().end = space.offset(cell + 1);
  }
  form.fill(*this, request);
}

template <typename Number>
void CellKernels<Number>::apply(kernels::Coefficients<const Number> source, Number* result) const {
  for (const kernels::Stretch stretch : stretches_) {
    boxes.apply(source, result, stretch);
    general_cells.apply(source.owned, result, stretch);
    coupled_cells.apply(source.owned, result, stretch);
    faces.apply(source, result, stretch);
    coupled_faces.apply(source, result, stretch);
  }
}

template class CellKernels<float>;
template class CellKernels<double>;
#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template CellKernels<float>::CellKernels(const BilinearForm<dim>&, const KernelRequest&);                  \
  template CellKernels<double>::CellKernels(const BilinearForm<dim>&, const KernelRequest&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
