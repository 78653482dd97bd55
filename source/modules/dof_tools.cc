#include "base/by_dimension.h"
#include "mesh/dealii_versions.h"
#include "modules/unit_projection.h"

#include <ashlar/modules/dof_tools.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_values.h>

#include <fmt/format.h>

#include <set>

namespace ashlar {
namespace {

/// Takes a function's values at some points of the unit cell to an element's coefficients: at its nodes if it
/// has any, since the cells must agree on shared DoFs, and else by projection.
template <int dim>
struct Fit {
  dealii::Quadrature<dim> rule;
  dealii::FullMatrix<double> dual_basis; ///< empty with nodes

  explicit Fit(const dealii::FiniteElement<dim>& element) {
    if (!element.is_primitive())
      throw InputError("a near null space needs shape functions of one component each, unlike those of " +
                       element.get_name());
    if (element.has_support_points()) {
      rule = dealii::Quadrature<dim>(element.get_unit_support_points());
    } else {
      rule = gauss_rule_for<dim>(element.reference_cell(), element.degree);
      dual_basis = dual_basis_at(element, rule);
    }
  }

  template <typename ValueAt>
  double coefficient(unsigned int i, const ValueAt& value_at) const {
    if (dual_basis.empty())
      return value_at(i);
    double sum = 0;
    for (unsigned int q = 0; q < rule.size(); ++q)
      sum += dual_basis(i, q) * rule.weight(q) * value_at(q);
    return sum;
  }
};

/// `value_of(mode, component, point)`; without a mapping, all points are the origin.
template <int dim, typename ValueOf>
NearNullSpace modes_of(const dealii::Mapping<dim>* mapping, const dealii::DoFHandler<dim>& dof_handler,
                       unsigned int count, const ValueOf& value_of) {
  const dealii::IndexSet& owned = dof_handler.locally_owned_dofs();
  NearNullSpace modes(count, std::vector<double>(owned.n_elements()));
  std::map<unsigned int, Fit<dim>> fits;
  std::map<unsigned int, dealii::FEValues<dim>> points;
  std::vector<dealii::types::global_dof_index> dofs;
  for (const auto& cell : dof_handler.active_cell_iterators()) {
    if (!cell->is_locally_owned() || cell->get_fe().n_dofs_per_cell() == 0)
      continue;
    const dealii::FiniteElement<dim>& element = cell->get_fe();
    const Fit<dim>& fit = fits.try_emplace(cell->active_fe_index(), element).first->second;
    std::vector<dealii::Point<dim>> at(fit.rule.size());
    if (mapping != nullptr) {
      dealii::FEValues<dim>& values = points
                                          .try_emplace(cell->active_fe_index(), *mapping, element, fit.rule,
                                                       dealii::update_quadrature_points)
                                          .first->second;
      values.reinit(cell);
      at = values.get_quadrature_points();
    }
    dofs.resize(element.n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    for (unsigned int i = 0; i < dofs.size(); ++i)
      for (unsigned int mode = 0; mode < count && owned.is_element(dofs[i]); ++mode) {
        const unsigned int component = element.system_to_component_index(i).first;
        modes[mode][owned.index_within_set(dofs[i])] =
            fit.coefficient(i, [&](unsigned int q) { return value_of(mode, component, at[q]); });
      }
  }
  return modes;
}

/// Rotations about a far point would hardly differ from translations.
template <int dim>
dealii::Point<dim> middle_of(const dealii::Triangulation<dim>& triangulation) {
  std::vector<double> sums(dim + 1);
  for (const auto& cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned()) {
      for (int axis = 0; axis < dim; ++axis)
        sums[axis] += cell->center()[axis];
      ++sums[dim];
    }
  dealii::Utilities::MPI::sum(sums, communicator_of(triangulation), sums);
  dealii::Point<dim> middle;
  for (int axis = 0; axis < dim; ++axis)
    middle[axis] = sums[axis] / sums[dim];
  return middle;
}

} // namespace

template <int dim>
NearNullSpace extract_constant_modes(const dealii::DoFHandler<dim>& dof_handler) {
  return modes_of<dim>(nullptr, dof_handler, dof_handler.get_fe_collection().n_components(),
                       [](unsigned int mode, unsigned int component, const dealii::Point<dim>&) {
                         return mode == component ? 1. : 0.;
                       });
}

template <int dim>
NearNullSpace extract_rigid_body_modes(const dealii::Mapping<dim>& mapping,
                                       const dealii::DoFHandler<dim>& dof_handler) {
  const unsigned int components = dof_handler.get_fe_collection().n_components();
  if (components < dim)
    throw InputError(fmt::format("rigid body modes need at least {} components, not {}", dim, components));
  const dealii::Point<dim> middle = middle_of(dof_handler.get_triangulation());
  const auto value_of = [&](unsigned int mode, unsigned int component, const dealii::Point<dim>& point) {
    if (mode < components)
      return mode == component ? 1. : 0.;
    const unsigned int from = mode - components;
    const unsigned int to = (from + 1) % dim;
    return component == from ? middle[to] - point[to] : component == to ? point[from] - middle[from] : 0.;
  };
  return modes_of(&mapping, dof_handler, components + dim * (dim - 1) / 2, value_of);
}

template <int dim>
dealii::IndexSet extract_vertex_dofs(const dealii::DoFHandler<dim>& dof_handler) {
  std::set<dealii::types::global_dof_index> found;
  std::vector<dealii::types::global_dof_index> dofs;
  for (const auto& cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned()) {
      dofs.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      found.insert(dofs.begin(), dofs.begin() + cell->n_vertices() * cell->get_fe().n_dofs_per_vertex());
    }
  dealii::IndexSet vertex_dofs(dof_handler.n_dofs());
  vertex_dofs.add_indices(found.begin(), found.end());
  vertex_dofs.compress();
  return vertex_dofs;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template NearNullSpace extract_constant_modes(const dealii::DoFHandler<dim>&);                             \
  template NearNullSpace extract_rigid_body_modes(const dealii::Mapping<dim>&,                               \
                                                  const dealii::DoFHandler<dim>&);                           \
  template dealii::IndexSet extract_vertex_dofs(const dealii::DoFHandler<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
