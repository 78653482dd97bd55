#pragma once

#include "forms/composite_rule.h"
#include "forms/problem.h"
#include "space/traces.h"
#include "weak/site.h"

#include <deque>

namespace ashlar {

/// An app's weak form with its data, for one run.
template <int dim>
struct WeakForm {
  WeakForm(const Problem<dim>& problem, const detail::FormMaker<dim>& maker)
      : context{problem.parameters(), problem.space().skeleton().domain(), maker.traits}, data(context),
        integrand(maker.make(Setup<dim>(context))) {}
  WeakForm(const WeakForm&) = delete;
  WeakForm& operator=(const WeakForm&) = delete;

  int components() const { return context.traits.components; }

  detail::FormContext<dim> context;
  FormData<dim> data;
  std::unique_ptr<const detail::Integrand<dim>> integrand;
};

/// What a form is evaluated at.
struct FormState {
  std::span<const Vector> u;
  std::span<const Vector> rates{}; ///< ∂u/∂t, if it depends on time
  double time = 0;
  double rate_slope = 0; ///< by how much the rates change with u
};

/// A form's terms at one site after another, times the points' weights.
template <int dim>
class WeakTerms {
public:
  enum class Wanted { residual, jacobian };

  /// See Site for the others. Collective.
  WeakTerms(const WeakForm<dim>& form, const Form<dim>& laplace, const FormState& state, Wanted wanted,
            int more_degrees = 0);

  /// Calls `visit` for each owned cell, then for each face of those. Collective.
  void for_each_site(const std::function<void()>& visit);

  const Site<dim>& site() const { return site_; }
  /// A face adds to each rank's own cells; a cell's liftings add to its neighbours, wherever they are.
  bool tests(int slot) const {
    return site_.kind() == Site<dim>::Kind::cell || space_.skeleton().owns(site_.cells()[slot]);
  }

  /// At the points, and followed by the component's next entries.
  /// @{
  const double* u(int component, int entry) const { return &u_[index(component, entry) * site_.size()]; }
  double* residual(int component, int entry) { return &residual_[index(component, entry) * site_.size()]; }
  /// @}
  /// Of the residual's first entry, by the solution's second.
  const double* slope(int test, int test_entry, int trial, int trial_entry) const {
    return &jacobian_[(index(test, test_entry) * index(form_.components(), 0) + index(trial, trial_entry)) *
                      site_.size()];
  }

  /// The form's own residual, without weights, on the rule's present piece of a cell or a boundary face.
  std::vector<double> residual_on(CompositeRule<dim>& rule) const;

  /// Calls `adjust` at each site, and sums the residuals for the functions of `tested`, component by
  /// component. Collective.
  std::vector<Vector> test_with(
      const Space<dim>& tested, const std::function<void()>& adjust = [] {});

private:
  std::size_t index(int component, int entry) const { return component * site_.entries() + entry; }
  void read_solution();
  void evaluate();

  const WeakForm<dim>& form_;
  const Space<dim>& space_;
  FormState state_;
  Wanted wanted_;
  std::deque<DiscreteFunction<dim>> functions_;
  Site<dim> site_;
  std::vector<double> u_;
  std::vector<double> rates_;
  std::vector<double> residual_;
  std::vector<double> jacobian_;
};

} // namespace ashlar
