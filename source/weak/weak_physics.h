#pragma once

#include "driver/physics.h"
#include "weak/jacobian_solver.h"
#include "weak/weak_estimate.h"

namespace ashlar {

/// What steady and time-dependent weak forms share.
template <int dim>
class WeakPhysics : public Physics<dim> {
public:
  std::string app() const override { return app_; }
  int components() const override { return form_.components(); }

  Unknowns<dim> unknowns() override;
  std::unique_ptr<BilinearForm<dim>> first_operator() override;
  void discretize() override;
  void release() override;

  std::string describe_mesh() const override;
  std::string method() const override { return "the weak form of " + app_; }
  std::string solver() const override { return solver_description_; }
  std::vector<std::string> warnings() const override { return warnings_; }
  const Coverage& coverage() const override { return coverage_; }

protected:
  /// See Newton for `contraction`.
  WeakPhysics(Problem<dim>& problem, Console& console, std::string app, const detail::FormMaker<dim>& maker,
              double contraction);

  const WeakForm<dim>& form() const { return form_; }
  const WeakSystem<dim>& system() const { return *system_; }
  const Space<dim>& space() const { return this->problem().space(); }

  /// The state that goes with some functions, and is valid while they and this function live.
  using StateOf = std::function<FormState<dim>(std::span<const Vector> u)>;
  /// Improves a joint function at that time, and notes the linear solves in `cycle`.
  Newton::Outcome find_root(const StateOf& state_of, double time, Vector& function, Cycle& cycle);
  /// Forgets the Jacobian at the start, which the first solve would otherwise begin with.
  void drop_first_jacobian() { first_solver_.reset(); }
  std::unique_ptr<JacobianSolver<dim>> linearize(const WeakSystem<dim>& system, const FormState<dim>& state,
                                                 bool is_transposed = false);

  /// The formulas' projection at t = 0; with continuous elements, made to conform.
  Fields projected(const TimeFormulas<dim>& formulas) const;
  /// Evaluates all that a cycle would.
  void try_out(const FormState<dim>& state, const WeakEstimate<dim>& errors) const;
  /// The mesh and the estimate.
  void note_estimate(const Estimate& estimate, Cycle& cycle) const;
  /// The integral, the probes and the true errors.
  void note_values(const FormState<dim>& state, const WeakEstimate<dim>& errors, Cycle& cycle) const;
  /// J, and J u − R.
  void write_linearization(const OutputDirectory& directory, const FormState<dim>& state) const;

private:
  /// The state at which a run begins; its functions are put into `fields`.
  virtual FormState<dim> starting_state(Fields& fields) const = 0;
  void examine_start();

  std::string app_;
  WeakForm<dim> form_;
  Coverage coverage_;
  double contraction_;
  std::optional<WeakSystem<dim>> system_;
  Circumstances circumstances_;
  std::string solver_description_; ///< of the last Jacobian; empty before the first
  std::vector<std::string> warnings_;
  bool has_sought_free_modes_ = false;
  std::unique_ptr<JacobianSolver<dim>> first_solver_;
  JacobianSolver<dim>* last_solver_ = nullptr; ///< the one that Newton holds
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
