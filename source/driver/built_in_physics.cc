#include "driver/built_in_physics.h"

#include "adapt/dirichlet_jumps.h"
#include "driver/goal_bound.h"
#include "driver/goal_estimate.h"
#include "driver/stability.h"
#include "driver/verification.h"
#include "output/matrix_market.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// With `Solver/Tolerance = auto`, the solver's error over the last cycle's estimate. Far smaller than
/// accuracy asks for, so that it does not decide which cells are marked.
constexpr double solver_error_share = 1e-6;

template <int dim>
class BuiltInPhysics final : public Physics<dim> {
public:
  BuiltInPhysics(Problem<dim>& problem, Console& console)
      : Physics<dim>(problem, console),
        goal_(goal_of(problem, problem.equation().exact_solution() ? &*problem.equation().exact_solution()
                                                                   : nullptr)) {
    if (goal_)
      this->refuse_custom_estimator("Adaptation/Goal/Quantity has an estimator of its own");
    const Equation<dim>& equation = problem.equation();
    const Skeleton<dim>& skeleton = problem.space().skeleton();
    coverage_ = boundary_coverage(equation.boundary().clauses(), skeleton);
    for (const Selection<dim>& selection : equation.materials().selections())
      std::ranges::move(idle_clauses(selection, skeleton), std::back_inserter(coverage_.warnings));
    data_jump_ = find_dirichlet_jump(equation, skeleton);
    if (!data_jump_.empty())
      coverage_.warnings.push_back(fmt::format("the Dirichlet data jump at {}. The flux on either side is "
                                               "infinite, and so is the energy: those results "
                                               "grow with every refinement there",
                                               data_jump_));
    if (goal_ && goal_->boundary())
      goal_jump_ = find_dirichlet_jump(equation, skeleton, goal_->boundary());
  }

  std::string app() const override { return {}; }
  int components() const override { return 1; }

  void discretize() override {
    if (!discrete_)
      discrete_.emplace(this->problem());
  }
  void release() override { discrete_.reset(); }

  std::string describe_mesh() const override { return describe(discrete_->form().unknowns()); }
  std::string method() const override { return this->problem().scheme().name; }
  std::string solver() const override { return discrete_->plan().description(); }
  std::vector<std::string> warnings() const override { return discrete_->warnings(); }
  const Coverage& coverage() const override { return coverage_; }

  Unknowns<dim> unknowns() override { return first_operator()->unknowns(); }
  std::unique_ptr<BilinearForm<dim>> first_operator() override {
    const Problem<dim>& problem = this->problem();
    return std::make_unique<Form<dim>>(problem.equation(), problem.space(), problem.scheme());
  }

  void sample_data() override {
    Cycle unused;
    ashlar::measure(*discrete_, this->probes(), this->problem().space().zero(), unused);
  }

  std::vector<double> solve(const Results& before, Fields& solution, Cycle& cycle,
                            Stopwatch& watch) override {
    const LinearSolver solver = discrete_->make_solver(this->console());
    cycle.seconds.setup = watch.lap();
    // A goal may need far more digits than the error in energy has.
    solver_error_ = before.cycles.empty() || goal_ || discrete_->plan().is_direct()
                        ? 0
                        : solver_error_share * before.cycles.back().estimate;
    std::vector<double> residuals;
    if (std::optional<Convergence> convergence =
            naming_resonance([&] { return discrete_->solve(solver, solution[0], solver_error_); })) {
      cycle.iterations = convergence->iterations;
      cycle.condition = convergence->condition;
      residuals = std::move(convergence->residuals);
    }
    cycle.seconds.solve = watch.lap();
    cycle.matrix_free = discrete_->plan().is_matrix_free;
    cycle.halo_values = solver.values_sent();
    if (discrete_->system().has_matrix())
      cycle.matrix_nonzeros = discrete_->system().matrix().nonzeros();
    return residuals;
  }

  void write_matrix(const OutputDirectory& directory, const Fields& /*solution*/) override {
    write_matrix_files(directory, discrete_->system().matrix(), discrete_->load());
  }

private:
  template <typename Solve>
  auto naming_resonance(const Solve& solve) const {
    try {
      return solve();
    } catch (const ComputationError& failure) {
      if (instability_of(discrete_->form()) != Instability::negative_terms)
        throw;
      throw ComputationError(
          fmt::format("{}. With its negative reaction or Robin coefficient, the problem may be at "
                      "or close to resonance",
                      failure.what()));
    }
  }

  Estimate measure(const Fields& solution, Cycle& cycle) override {
    Measurement measured = ashlar::measure(*discrete_, this->probes(), solution[0], cycle,
                                           goal_ || this->strategy().needs_references());
    Estimate& estimate = measured.estimate;
    Verification<dim> verification(this->problem(), *discrete_, this->stopping(), this->console(),
                                   solution[0], measured, cycle);
    if (!this->stopping().has_tolerance())
      verification.warn_of_unresolved_data();
    double goal_round_off = 0;
    if (goal_)
      goal_round_off = naming_resonance([&] {
        return estimate_goal(this->problem(), *discrete_, *goal_, solution[0], this->console(), cycle,
                             measured);
      });
    verification.locate_error();
    if (!this->has_custom_estimator())
      verification.confirm(this->strategy().adapts());
    verification.count_round_off(goal_round_off, solver_error_);

    if (!data_jump_.empty() && !goal_)
      estimate.caveats.diagnosis =
          fmt::format("The energy is infinite, as the Dirichlet data jump at {}; adapt to a "
                      "goal instead, or smooth the data.",
                      data_jump_);
    if (!goal_jump_.empty())
      estimate.caveats.obstacle =
          fmt::format("This flux is infinite, as the Dirichlet data jump at {}.", goal_jump_);
    return std::move(estimate);
  }

  std::optional<Quantity<dim>> goal_;
  Coverage coverage_;
  /// See find_dirichlet_jump: anywhere, and on the rim of the goal's boundary.
  std::string data_jump_;
  std::string goal_jump_;
  double solver_error_ = 0; ///< what the last solve was allowed, in energy
  std::optional<DiscreteProblem<dim>> discrete_;
};

} // namespace

template <int dim>
std::unique_ptr<Physics<dim>> make_built_in_physics(Problem<dim>& problem, Console& console) {
  return std::make_unique<BuiltInPhysics<dim>>(problem, console);
}

template std::unique_ptr<Physics<1>> make_built_in_physics(Problem<1>&, Console&);
template std::unique_ptr<Physics<2>> make_built_in_physics(Problem<2>&, Console&);
template std::unique_ptr<Physics<3>> make_built_in_physics(Problem<3>&, Console&);

} // namespace ashlar
