#include "forms/matrix_free.h"

#include "base/collective.h"

namespace ashlar {

template <int dim, typename Number>
MatrixFreeOperator<dim, Number>::MatrixFreeOperator(const BilinearForm<dim>& form,
                                                    std::vector<kernels::Box>* means)
    : unknowns_(form.unknowns()), anchors_(form.anchors().begin(), form.anchors().end()),
      source_traces_(form.space()) {
  if (form.has_lifted_cells())
    result_traces_.emplace(form.space());
  if (form.is_continuous()) {
    function_.resize(form.space().owned_size());
    product_.resize(function_.size());
  }
  // Up to sixteen runs, while they are long enough to fill their batches; beyond that, few faces are cut.
  const Space<dim>& space = form.space();
  const std::size_t length = std::clamp<std::size_t>(space.owned_size() / 16, 1U << 15U, 1U << 18U);
  const std::vector<CellRun> runs = runs_of(space, length, kernels::Pack<Number>::lanes);
  const auto owned = form.skeleton().owned_cells();
  const std::vector<CellIndex> cells(owned.begin(), owned.end());
  if (means != nullptr)
    means->assign(cells.size() * space.components(), {});
  on_all_ranks(form.communicator(), [&] {
    runs_ = results_of_tasks(runs.size(), [&](std::size_t k) {
      const CellRun& run = runs[k];
      const auto holds = [&](CellIndex cell) { return cell >= run.front() && cell <= run.back(); };
      return CellKernels<Number>(form, {std::span(cells).subspan(run.front(), run.size()), holds, means});
    });
    lifted_cells_ = {form, {.lifted_cells = cells}};
  });
}

template <int dim, typename Number>
bool MatrixFreeOperator<dim, Number>::is_all_boxes() const {
  return std::ranges::all_of(runs_, &CellKernels<Number>::is_all_boxes);
}

template <int dim, typename Number>
void MatrixFreeOperator<dim, Number>::apply(const Number* source, Number* result) const {
  if (const Embedding* embedding = unknowns_.embedding()) {
    embedding->apply(source, function_.data());
    apply_to_cells({function_.data(), function_.size()}, product_.data());
    embedding->apply_transposed(product_.data(), result);
  } else {
    apply_to_cells(source_traces_.fetch(source), result);
  }
}

template <int dim, typename Number>
void MatrixFreeOperator<dim, Number>::apply_to_cells(kernels::Coefficients<const Number> coefficients,
                                                     Number* result) const {
  const Number* source = coefficients.owned;
  for_each_task(runs_.size(), [&](std::size_t k) { runs_[k].apply(coefficients, result); });
  if (result_traces_) {
    lifted_cells_.liftings.apply(coefficients, result_traces_->collect(result));
    result_traces_->deliver(result);
  }
  for (const auto& [cell, offset, weights] : anchors_) {
    const double pull = std::inner_product(weights.begin(), weights.end(), source + offset, 0.);
    for (std::size_t i = 0; i < weights.size(); ++i)
      result[offset + i] += static_cast<Number>(pull * weights[i]);
  }
}

template <int dim, typename Number>
std::uint64_t MatrixFreeOperator<dim, Number>::values_sent() const {
  if (const Embedding* embedding = unknowns_.embedding())
    return 2 * embedding->values_sent();
  return source_traces_.values_sent() * (result_traces_ ? 2 : 1);
}

template class MatrixFreeOperator<1, float>;
template class MatrixFreeOperator<2, float>;
template class MatrixFreeOperator<3, float>;
template class MatrixFreeOperator<1, double>;
template class MatrixFreeOperator<2, double>;
template class MatrixFreeOperator<3, double>;

} // namespace ashlar
