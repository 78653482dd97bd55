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
      : context{problem.parameters(), problem.space().skeleton().domain(), maker.traits,
                problem.scheme().method.is_continuous},
        data(context), integrand(maker.make(Setup<dim>(context))) {}
  WeakForm(const WeakForm&) = delete;
  WeakForm& operator=(const WeakForm&) = delete;

  int components() const { return context.traits.components; }

  /// Whether the `face` term is the one that belongs there.
  bool has_jump_at(const Skeleton<dim>& skeleton, const Face& face) const {
    return !face.at_boundary() ||
           data.kind_at(skeleton.cell(face.both[0].cell), face) == BoundaryKind::dirichlet;
  }

  detail::FormContext<dim> context;
  FormData<dim> data;
  std::unique_ptr<const detail::Integrand<dim>> integrand;
};

/// What a form is evaluated at.
template <int dim>
struct FormState {
  const Space<dim>* space; ///< of one component
  std::span<const Vector> u;
  std::span<const Vector> rates{}; ///< ∂u/∂t, if it depends on time
  double time = 0;
  double rate_slope = 0; ///< by how much the rates change with u
};

/// A form's terms at one site after another.
template <int dim>
class WeakTerms {
public:
  struct Wanted {
    bool residual = false;
    bool jacobian = false;
    /// Whether the `face` term is left out, as it vanishes for continuous functions.
    bool skips_jumps = false;
    int more_degrees = 0; ///< see Site
  };

  /// `laplace` gives the degrees and the penalties, which need not be those of the state. Collective.
  WeakTerms(const WeakForm<dim>& form, const Form<dim>& laplace, const FormState<dim>& state,
            const Wanted& wanted);

  /// Calls `visit` for each owned cell, then for each face of those. Collective.
  void for_each_site(const std::function<void()>& visit);

  int components() const { return form_.components(); }
  const Site<dim>& site() const { return site_; }
  /// A face adds to each rank's own cells; a cell's liftings add to its neighbours, wherever they are.
  bool tests(int slot) const {
    return site_.kind() == Site<dim>::Kind::cell || space_.skeleton().owns(site_.cells()[slot]);
  }

  /// At the points, and followed by the component's next entries. The residual holds the points' weights.
  /// @{
  const double* u(int component, int entry) const { return &u_[index(component, entry) * site_.size()]; }
  double* residual(int component, int entry) { return &residual_[index(component, entry) * site_.size()]; }
  /// @}
  /// The derivative of the residual's first entry by the solution's second, without the point's weight.
  double derivative(int test, int test_entry, int trial, int trial_entry, int q) const {
    const std::size_t coupling =
        index(test, test_entry) * index(form_.components(), 0) + index(trial, trial_entry);
    return is_uniform_ ? jacobian_[coupling] : jacobian_[coupling * site_.size() + q];
  }
  /// Whether those are the same at all points.
  bool is_uniform() const { return is_uniform_; }
  /// All of them that are not zero. Throws ComputationError if one is not finite.
  void jacobian(kernels::PointMatrix& result) const;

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
  void call(detail::TermArrays::Wanted wanted, int points, std::vector<double>& result) const;

  const WeakForm<dim>& form_;
  const Space<dim>& space_;
  FormState<dim> state_;
  Wanted wanted_;
  std::deque<DiscreteFunction<dim>> functions_;
  Site<dim> site_;
  std::vector<double> u_;
  std::vector<double> rates_;
  std::vector<double> residual_;
  std::vector<double> jacobian_;
  bool is_uniform_ = false;
};

} // namespace ashlar
