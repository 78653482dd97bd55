#include "adapt/strategy.h"

#include "adapt/marking.h"
#include "base/by_dimension.h"
#include "base/parameter.h"
#include "kernels/tensor_product.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const std::string competition_name = "gain-per-dof";

const Parameter<std::string> strategy_parameter(
    "Adaptation/Strategy", "none",
    range::one_of({{"none", "one solve"},
                   {"hp", "change the cells' sizes and degrees, as Adaptation/Decision says"},
                   {"h", "split the marked cells"},
                   {"p", "raise the marked cells' degree"},
                   {"uniform-h", "split all cells"},
                   {"uniform-p", "raise all degrees"}}),
    "How the mesh changes from one cycle to the next. With hp and h, a cell on the deepest level has its "
    "degree "
    "raised instead.");
const Parameter<std::string> decision_parameter(
    "Adaptation/Decision", "auto", range::one_of([] {
      std::vector<Choice> choices = Registry<Decision>::choices();
      choices.insert(
          choices.begin(),
          {{"auto", competition_name},
           {competition_name,
            "give each cell the size and degree that gain most for their unknowns; it coarsens too"}});
      return choices;
    }),
    "How hp chooses between splitting a cell and raising its degree.");
const Parameter<std::vector<std::vector<double>>> points_parameter(
    "Adaptation/Singular points", "",
    range::list_of(range::list_of(range::real(-largest_coordinate, largest_coordinate)), ';'),
    "Where the solution is known to be singular, such as '0, 0; 1, 0', for the decision singular-points.");
const Parameter<std::optional<double>>
    fraction_parameter("Adaptation/Marked fraction", "auto", range::or_word("auto", range::real(0, 1, false)),
                       "The share of the squared estimate that the marked cells hold, or that gain-per-dof "
                       "aims to remove. Less gives "
                       "leaner meshes in more cycles. 'auto' is 0.7, and 0.85 for gain-per-dof.");
const Parameter<long> max_degree_parameter("Adaptation/Max degree", "10",
                                           range::integer(1, kernels::highest_degree),
                                           "No degree is raised beyond this; hp then splits the cell.");

/// Only the best mesh so far is coarsened, so a run cannot go round in circles; and the less so, the more
/// often the error has lately risen.
double trust_after(const std::vector<double>& history) {
  constexpr int memory = 6;
  double trust = 1;
  for (int k = std::max(1, static_cast<int>(history.size()) - memory); k < std::ssize(history); ++k)
    trust /= history[k] > history[k - 1] ? 4 : 1;
  const bool is_best = std::all_of(history.begin(), history.end() - 1,
                                   [&](double error) { return history.back() < 0.95 * error; });
  return is_best ? trust : 0;
}

/// After Melenk and Wohlmuth: the error that a smooth solution would leave in the cell, or in all its
/// children.
double predicted_error(const MarkedCell& cell, bool splits) {
  return cell.error * (splits ? std::ldexp(2, -cell.basis.degree()) : std::sqrt(0.4));
}

} // namespace

Strategy::Strategy(const Parameters& parameters, int dim)
    : highest_degree_(static_cast<int>(max_degree_parameter(parameters))),
      singular_points_(points_parameter(parameters)) {
  const std::string name = strategy_parameter(parameters);
  splits_ = name == "hp" || name.ends_with('h');
  raises_ = name.ends_with('p');
  is_uniform_ = name.starts_with("uniform");
  const std::string decision = decision_parameter(parameters);
  if (decision != "auto" && decision != competition_name)
    decision_ = &Registry<Decision>::get(decision);
  fraction_ = fraction_parameter(parameters).value_or(needs_references() ? 0.85 : 0.7);
  if (decision == "singular-points" && singular_points_.empty())
    decision_parameter.refuse(parameters, "singular-points needs Adaptation/Singular points");
  for (const std::vector<double>& point : singular_points_)
    if (std::ssize(point) != dim)
      points_parameter.refuse(
          parameters, fmt::format("the point ({}) must have {} coordinate{}; points are separated by ';'",
                                  fmt::join(point, ", "), dim, dim > 1 ? "s" : ""));
}

std::string Strategy::limits(int deepest_level) const {
  const std::string degree = fmt::format("Adaptation/Max degree, {}", highest_degree_);
  const std::string level = fmt::format("the deepest level, {}", deepest_level);
  return !splits_ ? degree : is_uniform_ ? level : level + ", and " + degree;
}

template <int dim>
bool Strategy::can_split(const Space<dim>& space, CellIndex cell) const {
  return splits_ && space.skeleton().cell(cell).level < Forest<dim>::deepest_level;
}

template <int dim>
bool Strategy::can_raise(const Space<dim>& space, CellIndex cell) const {
  return space.degree(cell) < highest_degree_ && (raises_ || (!is_uniform_ && !can_split(space, cell)));
}

template <int dim>
bool Strategy::has_singular_point(const Cell<dim>& cell) const {
  return std::ranges::any_of(singular_points_, [&](const std::vector<double>& coordinates) {
    dealii::Point<dim> point;
    for (int axis = 0; axis < dim; ++axis)
      point[axis] = coordinates[axis];
    return cell.map.find(point).has_value();
  });
}

template <int dim>
std::vector<Refinement> Strategy::mark_and_decide(const HpMesh<dim>& mesh, const Vector& solution,
                                                  const std::vector<double>& indicators) const {
  const Space<dim>& space = mesh.space();
  const std::vector<bool> marked = is_uniform_ ? std::vector(indicators.size(), true)
                                               : mark_bulk(indicators, fraction_, space.communicator());
  std::vector<Refinement> refinements;
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    Refinement& refinement = refinements.emplace_back(Refinement{false, space.degree(cell)});
    if (!marked[cell])
      continue;
    const MarkedCell facts{dim,
                           space.basis(cell),
                           solution.begin() + space.offset(cell),
                           std::sqrt(indicators[cell]),
                           mesh.lineages()[cell].predicted_error,
                           has_singular_point(space.skeleton().cell(cell))};
    if (can_raise(space, cell) && (!can_split(space, cell) || decision_->prefers_degree(facts)))
      ++refinement.degree;
    else
      refinement.split = can_split(space, cell);
    refinement.predicted_error = predicted_error(facts, refinement.split);
  }
  return refinements;
}

template <int dim>
Proposal Strategy::propose(const HpMesh<dim>& mesh, const Method& method, const Vector& solution,
                           const Estimate& estimate, const std::vector<double>& history, double aim) const {
  const Space<dim>& space = mesh.space();
  const auto sum = [&](auto value) { return mpi::sum(value, space.communicator()); };
  Proposal proposal;
  proposal.is_marked = !is_uniform_;
  std::vector<double> indicators = estimate.indicators;
  const double all = sum(std::reduce(indicators.begin(), indicators.end()));
  double stuck = 0;
  for (const CellIndex cell : space.skeleton().owned_cells())
    if (!can_split(space, cell) && !can_raise(space, cell))
      stuck += std::exchange(indicators[cell], 0);
  proposal.stuck_share = all > 0 ? sum(stuck) / all : 0;

  // With continuity, a linear cell saves next to nothing, and holds back its neighbours.
  const int lowest_degree = method.is_continuous ? std::min(2, highest_degree_) : method.lowest_degree();
  proposal.refinements = needs_references()
                             ? compete(space.skeleton(), estimate.references,
                                       {lowest_degree, highest_degree_, fraction_, method.is_continuous,
                                        trust_after(history), estimate.sums_references, aim})
                             : mark_and_decide(mesh, solution, indicators);

  const auto certain = [&](int degree) {
    return kernels::power(method.is_continuous ? degree - 1 : degree + 1, dim);
  };
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    const Refinement& refinement = proposal.refinements[cell];
    proposal.refined_cells += refinement.split || refinement.degree > space.degree(cell);
    std::uint64_t of_children = 0;
    for (int child = 0; child < 1 << dim; ++child)
      of_children += certain(refinement.degree_of(child));
    proposal.dofs += refinement.merged_degree > 0 ? 0
                     : refinement.split           ? of_children
                                                  : certain(refinement.degree);
    proposal.most_dofs += kernels::power(2 * std::max(refinement.degree, space.degree(cell)) + 2, dim);
  }
  for (std::uint64_t* count : {&proposal.refined_cells, &proposal.dofs, &proposal.most_dofs})
    *count = sum(*count);
  return proposal;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Proposal Strategy::propose(const HpMesh<dim>&, const Method&, const Vector&, const Estimate&,     \
                                      const std::vector<double>&, double) const;
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
