#include "driver/verification.h"

#include "adapt/cross_points.h"
#include "base/largest.h"
#include "driver/stability.h"
#include "forms/quantities.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// Without a tolerance, a run is confirmed only if that is cheap, or if it is near a resonance.
constexpr std::uint64_t most_dofs_to_confirm = 20000;
/// Without a tolerance: the relative errors from which a warning is due, and an answer counts as wrong.
constexpr double notable_data_error = 0.02;
constexpr double notable_round_off = 1e-5;
constexpr double fatal_round_off = 1e-3;
/// What any problem has.
constexpr double usual_round_off = 1e-11;
/// Over the solver's relative error in energy, which counts the jumps that a flux has only by their root.
constexpr double most_imbalance_by_solver = 100;

/// Without the file and the line.
std::string key_in(const std::string& place) {
  const std::size_t colon = place.rfind(": ");
  return colon == std::string::npos ? place : place.substr(colon + 2);
}

std::string digits_in(double relative_error) {
  const int digits = static_cast<int>(-std::log10(relative_error) + 0.3);
  return digits < 1 ? "no correct digit" : fmt::format("about {} digit{}", digits, digits > 1 ? "s" : "");
}

} // namespace

template <int dim>
void Verification<dim>::warn_of_unresolved_data() {
  const Skeleton<dim>& skeleton = discrete_.form().skeleton();
  double total = 0;
  double largest = 0;
  std::string text;
  for (CellIndex cell = 0; const Estimate::Causes& causes : estimate_.causes) {
    total += causes.culprit_error;
    if (causes.culprit_error > largest) {
      largest = causes.culprit_error;
      text = fmt::format("{} is not resolved by the mesh, above all in the cell at {}", *causes.culprit,
                         to_text(skeleton.cell(cell).map.center()));
    }
    ++cell;
  }
  total = mpi::sum(total, skeleton.communicator());
  if (!measured_.is_constant && total > notable_data_error * notable_data_error * estimate_.energy)
    estimate_.caveats.warnings.push_back(fmt::format("{}. The relative estimate is {:.2g}; refine the mesh, "
                                                     "or set Adaptation/Strategy and Adaptation/Tolerance",
                                                     text_of_largest(largest, text, skeleton.communicator()),
                                                     cycle_.relative_estimate));
}

template <int dim>
void Verification<dim>::locate_error() {
  const Skeleton<dim>& skeleton = discrete_.form().skeleton();
  const std::vector<double>& indicators = estimate_.indicators;
  double largest = -1;
  std::string text;
  if (!indicators.empty()) {
    const auto cell = static_cast<CellIndex>(std::ranges::max_element(indicators) - indicators.begin());
    const Estimate::Causes& causes = estimate_.causes[cell];
    largest = indicators[cell];
    text = "The error is largest at " + to_text(skeleton.cell(cell).map.center());
    if (cross_point_factor(causes.cross_point_contrast, false) > 1)
      text += ", where good conductors touch only at a point or an edge";
    else if (causes.culprit != nullptr && causes.modelling > 0)
      text += fmt::format(", where {} jumps inside cells; put faces there", key_in(*causes.culprit));
    else if (causes.culprit != nullptr && causes.culprit_error > largest / 4)
      text += fmt::format(", where {} is not resolved", key_in(*causes.culprit));
  }
  estimate_.caveats.diagnosis = text_of_largest(largest, text + '.', skeleton.communicator());
}

template <int dim>
double Verification<dim>::squared_distance_to_better(int more_degrees) const {
  const Space<dim>& space = discrete_.form().space();
  const Space<dim> richer = with_more_degrees(space, more_degrees);
  const DiscreteProblem<dim> discrete(problem_, richer);
  LinearSolver solver = discrete.make_solver(console_);
  solver.ignore_given_tolerance();
  const Vector start = in_space(richer, space, solution_);
  // Near a singular operator the start's residual is round-off already, and an iteration would keep it.
  Vector difference = more_degrees > 0 ? richer.zero() : start;
  discrete.solve(solver, difference, 0);
  difference -= start;
  return energy_of(discrete.form(), difference);
}

template <int dim>
void Verification<dim>::confirm(bool adapts) {
  if (measured_.is_constant)
    return;
  const bool is_met = stopping_.tolerance() && stopping_.is_met(cycle_, estimate_);
  // At a resonance the terms of a(u, u), which the load gives, all but cancel.
  const bool is_worth_it = cycle_.dofs <= most_dofs_to_confirm ||
                           estimate_.diffusion_energy > 100 * std::abs(discrete_.cell_load() * solution_);
  if (is_met || (!adapts && !stopping_.has_tolerance() && is_worth_it))
    confirm_stability(
        instability_of(discrete_.form()), [&] { return squared_distance_to_better(degrees_to_confirm(dim)); },
        stopping_, console_, estimate_, cycle_);
  if (stopping_.tolerance() && stopping_.is_met(cycle_, estimate_) && discrete_.plan().has_given_tolerance)
    confirm_solver();
}

template <int dim>
void Verification<dim>::confirm_solver() {
  const double distance = squared_distance_to_better(0);
  note_error(cycle_.estimate * cycle_.estimate + distance, estimate_.energy, cycle_);
  const double relative = std::sqrt(distance / estimate_.energy);
  if (relative > *stopping_.tolerance() / 2 && !stopping_.is_met(cycle_, estimate_))
    estimate_.caveats.obstacle =
        fmt::format("Solver/Tolerance leaves a relative error of {:.2e}, which is too much for the tolerance "
                    "{:g}; set it to auto.",
                    relative, *stopping_.tolerance());
}

template <int dim>
void Verification<dim>::count_round_off(double of_goal, double solver_error) {
  const double imbalance = measured_.imbalance.relative;
  // While the discretization's error is the larger one, a finer mesh still gains.
  const auto bars = [](double round_off, std::optional<double> tolerance, double estimate) {
    return tolerance && round_off > *tolerance && round_off > estimate / 3;
  };
  const bool bars_tolerance = bars(imbalance, stopping_.tolerance(), cycle_.relative_estimate);
  const bool is_solvers = discrete_.plan().has_given_tolerance;
  if (!is_solvers && imbalance * std::sqrt(estimate_.energy) < most_imbalance_by_solver * solver_error) {
    if (bars_tolerance && imbalance > cycle_.relative_estimate) // the next cycle solves to more digits
      note_error(imbalance * imbalance * estimate_.energy, estimate_.energy, cycle_);
    return;
  }

  const std::string finding =
      fmt::format("leaves the fluxes {}: they fail to balance the source by {:.1e} of their size",
                  digits_in(imbalance + 1e-17), imbalance);
  const std::string text =
      is_solvers ? fmt::format("Solver/Tolerance {}. Set it to auto", finding)
      : imbalance < usual_round_off
          ? "The tolerance is below round-off, which " + finding
          : fmt::format(
                "Round-off {}. The usual causes are a huge contrast in the diffusion, a large offset in "
                "the solution, and a body that is only just held",
                finding);
  if (bars_tolerance || bars(of_goal, stopping_.goal_tolerance(), estimate_.goal_bound) ||
      (!stopping_.has_tolerance() && !is_solvers && imbalance > fatal_round_off))
    estimate_.caveats.obstacle = text + '.';
  else if (!stopping_.has_tolerance() && imbalance > (is_solvers ? fatal_round_off : notable_round_off))
    estimate_.caveats.warnings.push_back(text);
}

template class Verification<1>;
template class Verification<2>;
template class Verification<3>;

} // namespace ashlar
