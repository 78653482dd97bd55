#pragma once

#include "base/stopwatch.h"
#include "driver/stopping.h"
#include "forms/coverage.h"
#include "forms/problem.h"
#include "output/console.h"
#include "output/directory.h"
#include "output/probes.h"

namespace ashlar {

/// Functions of one space: a solution's components, and then what else must follow it from mesh to mesh.
using Fields = std::vector<Vector>;

template <int dim>
using Indicators = std::vector<double>(const Problem<dim>&, std::span<const Vector> solution, double time);

/// The squares of the owned cells' errors, in place of the default ones; a plug-in, which is
/// registered by a shared pointer so that it can gain dimensions. Collective.
struct CustomEstimator {
  std::tuple<std::function<Indicators<1>>, std::function<Indicators<2>>, std::function<Indicators<3>>> in;
};

/// What the adaptive loop solves on each mesh: the built-in equation, or an app's weak form. All is
/// collective.
template <int dim>
class Physics {
public:
  Physics(Problem<dim>& problem, Console& console);
  virtual ~Physics() = default;
  Physics(const Physics&) = delete;
  Physics& operator=(const Physics&) = delete;

  /// Whose weak form it is; empty for the built-in equation.
  virtual std::string app() const = 0;
  virtual int components() const = 0;
  virtual int field_count() const { return components(); }
  std::span<const Vector> components_of(const Fields& fields) const {
    return std::span(fields).first(components());
  }
  const Stopping& stopping() const { return stopping_; }

  /// For commands that solve nothing, in place of `discretize`: the present mesh's unknowns, and the operator
  /// of a first linear solve.
  /// @{
  virtual Unknowns<dim> unknowns() = 0;
  virtual std::unique_ptr<BilinearForm<dim>> first_operator() = 0;
  /// @}

  /// Sets up and validates the problem on the present mesh, unless that is done. What follows needs it.
  virtual void discretize() = 0;
  virtual void release() = 0;

  virtual std::string describe_mesh() const = 0;
  virtual std::string method() const = 0;
  virtual std::string solver() const = 0;
  virtual std::vector<std::string> warnings() const = 0;
  /// On the initial mesh.
  virtual const Coverage& coverage() const = 0;

  /// At all the points that a first cycle would.
  virtual void sample_data() = 0;
  /// Improves or advances `solution`, and notes that in `cycle`. Returns the linear solver's residuals.
  virtual std::vector<double> solve(const Results& before, Fields& solution, Cycle& cycle,
                                    Stopwatch& watch) = 0;
  /// Fills in the rest of `cycle`.
  Estimate estimate(const Fields& solution, Cycle& cycle);
  virtual void write_matrix(const OutputDirectory& directory, const Fields& solution) = 0;

  /// Ends the run, or proposes the next mesh.
  virtual Proposal propose(Results& results, const Fields& solution, const Estimate& estimate);
  /// Makes that mesh, and ends the run if it is too large.
  virtual void refine(const Proposal& proposal, Fields& solution, Results& results);
  /// Called while each mesh but the last still stands.
  std::function<void()> before_refining = [] {};

protected:
  Problem<dim>& problem() const { return problem_; }
  Console& console() const { return console_; }
  const Strategy& strategy() const { return strategy_; }
  const Probes<dim>& probes() const { return probes_; }
  bool has_custom_estimator() const { return static_cast<bool>(indicators_); }
  /// Throws InputError if there is one.
  void refuse_custom_estimator(const std::string& reason) const;
  /// The strategy's, with all components counted.
  Proposal proposal_for(const Fields& solution, const Estimate& estimate, const std::vector<double>& history,
                        double aim = 0) const;
  /// Leaves the problem to be discretized anew.
  void change_mesh(const Proposal& proposal, Fields& solution);

private:
  virtual Estimate measure(const Fields& solution, Cycle& cycle) = 0;

  Problem<dim>& problem_;
  Console& console_;
  Strategy strategy_;
  Stopping stopping_;
  Probes<dim> probes_;
  std::function<Indicators<dim>> indicators_;
};

/// What an app puts into the commands, for as long as it calls one.
template <int dim>
struct AppHooks {
  /// If it has a weak form, then in every dimension: those without one throw InputError.
  std::function<std::unique_ptr<Physics<dim>>(Problem<dim>&, Console&)> make_physics;
  std::function<void(const Problem<dim>&, std::span<const Vector> solution, Cycle&)> after_cycle;
};

template <int dim>
AppHooks<dim>& app_hooks();

EquationKind equation_kind();

template <int dim>
std::unique_ptr<Physics<dim>> make_physics(Problem<dim>& problem, Console& console);

} // namespace ashlar
