#pragma once

#include "space/dirichlet_values.h"
#include "weak/terms.h"

namespace ashlar {

/// A weak form on one space, as equations R(x) = 0 for a vector of unknowns. With DG that has the cells one
/// after another, and in each the components. All is collective.
template <int dim>
class WeakSystem {
public:
  /// The space has one component. It is the problem's, or another on its mesh.
  WeakSystem(const Problem<dim>& problem, const Space<dim>& space, const WeakForm<dim>& form);
  WeakSystem(const WeakSystem&) = delete;
  WeakSystem& operator=(const WeakSystem&) = delete;

  const WeakForm<dim>& form() const { return form_; }
  /// SIPG for Laplace's equation, which gives the geometry and the penalties.
  const std::shared_ptr<const Form<dim>>& laplace() const { return laplace_; }
  const Space<dim>& space() const { return laplace_->space(); }
  int components() const { return form_.components(); }
  const Unknowns<dim>& unknowns() const { return unknowns_; }

  /// From and to one function of `unknowns().space()`.
  /// @{
  Vector joined(std::span<const Vector> functions) const { return joint_space_.joined(functions); }
  std::vector<Vector> split(const Vector& function) const { return joint_space_.split(function, space()); }
  /// @}
  /// The joint function of some unknowns, with the Dirichlet values at that time.
  Vector function_of(Vector unknowns, double time) const;

  Vector residual(const FormState<dim>& state) const;

private:
  const WeakForm<dim>& form_;
  std::shared_ptr<const Form<dim>> laplace_;
  Space<dim> joint_space_;
  Unknowns<dim> unknowns_;
  std::optional<DirichletValues<dim>> dirichlet_;
  mutable std::optional<std::pair<double, Vector>> extension_; ///< at the last time asked for
};

/// Those of a space of all the form's components.
template <int dim>
Unknowns<dim> unknowns_of(const WeakForm<dim>& form, const Space<dim>& space, bool is_continuous) {
  if (!is_continuous)
    return Unknowns<dim>(space);
  return {space, std::make_shared<Entities<dim>>(
                     space, [&](const Face& face) { return form.has_jump_at(space.skeleton(), face); })};
}

} // namespace ashlar
