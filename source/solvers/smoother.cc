#include "solvers/smoother.h"

#include "base/large_vector.h"

namespace ashlar {

template <int dim, typename Number>
Smoother<dim, Number>::Smoother(const BilinearForm<dim>& form, std::vector<kernels::Box>&& means)
    : operator_(form, &means), step_(large_vector<Number>(form.unknowns().owned_size())) {
  Relaxation<Number> relaxation =
      form.is_continuous() ? relax_by_points<Number>(form, means) : relax_by_cells<Number>(form, means);
  means = {};
  relax_ = std::move(relaxation.step);
  // The form is a sum over faces of semi-definite terms in two cells each, so exact blocks make the bound 2.
  const bool has_exact_blocks = !form.is_continuous() && !form.is_floating() &&
                                !form.capabilities().is_sampled &&
                                !mpi::logical_or(!operator_.is_all_boxes(), form.communicator());
  const double largest =
      has_exact_blocks ? 2 * eigenvalue_margin
                       : bound_eigenvalues<Number>([&](const Number* x, Number* y) { operator_.apply(x, y); },
                                                   [&](const Number* x, Number* y) {
                                                     relax_({x, nullptr, step_.data(), y});
                                                   },
                                                   relaxation.sizes(), form.communicator());
  steps_ = chebyshev_steps(relaxation.steps, largest, relaxation.range);
  leaves_continuous_errors_ = relaxation.leaves_continuous_errors;
  product_ = large_vector<Number>(step_.size());
}

template <int dim, typename Number>
void Smoother<dim, Number>::smooth(const Number* load, Number* solution, bool from_zero) const {
  for (const auto [keep, scale] : steps_) {
    if (!from_zero)
      operator_.apply(solution, product_.data());
    relax_({load, from_zero ? nullptr : product_.data(), step_.data(), solution, static_cast<Number>(keep),
            static_cast<Number>(scale)});
    from_zero = false;
  }
}

template <int dim, typename Number>
const Number* Smoother<dim, Number>::residual(const Number* load, const Number* solution) const {
  operator_.apply(solution, product_.data());
  for_each_entry(product_.size(), [=, r = product_.data()](std::size_t i) { r[i] = load[i] - r[i]; });
  return product_.data();
}

template class Smoother<1, float>;
template class Smoother<2, float>;
template class Smoother<3, float>;
template class Smoother<1, double>;
template class Smoother<2, double>;
template class Smoother<3, double>;

} // namespace ashlar
