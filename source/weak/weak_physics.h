#pragma once

#include "driver/physics.h"
#include "weak/newton.h"
#include "weak/weak_estimate.h"

namespace ashlar {

/// What steady and time-dependent weak forms share.
template <int dim>
class WeakPhysics : public Physics<dim> {
public:
  std::string app() const override { return app_; }
  int components() const override { return form_.components(); }

  void discretize() override;
  void release() override;

  std::string describe_mesh() const override;
  std::string method() const override { return "the weak form of " + app_; }
  std::string solver() const override { return plan_.description(); }
  std::vector<std::string> warnings() const override { return form_.context.domain.description().warnings; }
  const Coverage& coverage() const override { return coverage_; }

protected:
  /// See Newton for `contraction`.
  WeakPhysics(Problem<dim>& problem, Console& console, std::string app, const detail::FormMaker<dim>& maker,
              double contraction);

  const WeakForm<dim>& form() const { return form_; }
  const WeakSystem<dim>& system() const { return *system_; }
  const Space<dim>& space() const { return this->problem().space(); }

  /// The state that goes with some functions, and is valid while they and this function live.
  using StateOf = std::function<FormState(std::span<const Vector> u)>;
  /// Improves the unknowns, and notes the linear solves in `cycle`.
  Newton::Outcome find_root(const StateOf& state_of, Vector& unknowns, Cycle& cycle);

  /// Evaluates all that a cycle would.
  void try_out(const FormState& state, const WeakEstimate<dim>& errors) const;
  /// The mesh and the estimate.
  void note_estimate(const Estimate& estimate, Cycle& cycle) const;
  /// The integral, the probes and the true errors.
  void note_values(const FormState& state, const WeakEstimate<dim>& errors, Cycle& cycle) const;
  /// The squared energy norm of one Newton step with higher degrees; see confirm_stability.
  double squared_distance_to_better(const Fields& solution, const WeakEstimate<dim>& errors) const;
  /// J, and J u − R.
  void write_linearization(const OutputDirectory& directory, const FormState& state) const;

private:
  std::string app_;
  WeakForm<dim> form_;
  Coverage coverage_;
  double contraction_;
  std::optional<WeakSystem<dim>> system_;
  SolverPlan plan_;
  std::optional<Newton> newton_;
};

template <int dim>
std::unique_ptr<Physics<dim>> make_steady_physics(Problem<dim>& problem, Console& console,
                                                  const std::string& app,
                                                  const detail::FormMaker<dim>& maker);

template <int dim>
std::unique_ptr<Physics<dim>> make_transient_physics(Problem<dim>& problem, Console& console,
                                                     const std::string& app,
                                                     const detail::FormMaker<dim>& maker);

} // namespace ashlar
