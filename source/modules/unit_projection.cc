#include "modules/unit_projection.h"

#include <ashlar/base/errors.h>

#include <deal.II/lac/lapack_full_matrix.h>

namespace ashlar {

/// By the singular values of √w φ. The mass matrix would square their spread, which is 10⁸ for `c1` in 3D.
template <int dim>
dealii::FullMatrix<double> dual_basis_at(const dealii::FiniteElement<dim>& element,
                                         const dealii::Quadrature<dim>& rule) {
  constexpr double least_singular_share = 1e-13;
  dealii::FullMatrix<double> dual(element.n_dofs_per_cell(), rule.size());
  for (unsigned int component = 0; component < element.n_components(); ++component) {
    std::vector<unsigned int> functions;
    for (unsigned int i = 0; i < element.n_dofs_per_cell(); ++i)
      if (element.system_to_component_index(i).first == component)
        functions.push_back(i);
    const auto count = static_cast<unsigned int>(functions.size());
    if (count == 0)
      continue;

    dealii::LAPACKFullMatrix<double> values(rule.size(), count);
    std::vector<double> lengths(count);
    for (unsigned int k = 0; k < count; ++k) {
      for (unsigned int q = 0; q < rule.size(); ++q) {
        values(q, k) = std::sqrt(std::abs(rule.weight(q))) * element.shape_value(functions[k], rule.point(q));
        lengths[k] = std::hypot(lengths[k], values(q, k));
      }
      for (unsigned int q = 0; q < rule.size() && lengths[k] > 0; ++q)
        values(q, k) /= lengths[k];
    }
    const bool may_suffice = rule.size() >= count && std::ranges::min(rule.get_weights()) > 0;
    if (may_suffice)
      values.compute_svd();
    if (!may_suffice || values.singular_value(count - 1) <= least_singular_share * values.singular_value(0))
      throw InputError("a quadrature rule of " + std::to_string(rule.size()) +
                       " points, which need positive weights, cannot integrate the mass matrix of " +
                       element.get_name());

    const dealii::LAPACKFullMatrix<double>& u = values.get_svd_u();
    const dealii::LAPACKFullMatrix<double>& v_transposed = values.get_svd_vt();
    for (unsigned int k = 0; k < count; ++k)
      for (unsigned int s = 0; s < count; ++s) {
        const double factor = v_transposed(s, k) / values.singular_value(s) / lengths[k];
        for (unsigned int q = 0; q < rule.size(); ++q)
          dual(functions[k], q) += factor * u(q, s);
      }
  }
  for (unsigned int i = 0; i < dual.m(); ++i)
    for (unsigned int q = 0; q < rule.size(); ++q)
      dual(i, q) /= std::sqrt(rule.weight(q));
  return dual;
}

template dealii::FullMatrix<double> dual_basis_at(const dealii::FiniteElement<1>&,
                                                  const dealii::Quadrature<1>&);
template dealii::FullMatrix<double> dual_basis_at(const dealii::FiniteElement<2>&,
                                                  const dealii::Quadrature<2>&);
template dealii::FullMatrix<double> dual_basis_at(const dealii::FiniteElement<3>&,
                                                  const dealii::Quadrature<3>&);

} // namespace ashlar
