#include "adapt/strategy.h"

#include "adapt/marking.h"
#include "base/parameter.h"
#include "kernels/tensor_product.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> strategy_parameter(
    "Adaptation/Strategy", "none",
    range::one_of({{"none", "one solve"},
                   {"hp", "split each marked cell or raise its degree, as Adaptation/Decision says"},
                   {"h", "split the marked cells"},
                   {"p", "raise the marked cells' degree"},
                   {"uniform-h", "split all cells"},
                   {"uniform-p", "raise all degrees"}}),
    "How the mesh changes from one cycle to the next. With hp and h, a cell on the deepest level has its "
    "degree "
    "raised instead.");
const Parameter<std::string>
    decision_parameter("Adaptation/Decision", "auto", range::one_of([] {
                         std::vector<Choice> choices = Registry<Decision>::choices();
                         choices.insert(choices.begin(), {"auto", "legendre-decay"});
                         return choices;
                       }),
                       "How hp chooses between splitting a cell and raising its degree.");
const Parameter<double>
    fraction_parameter("Adaptation/Marked fraction", "0.7", range::real(0, 1, false),
                       "The marked cells hold this share of the squared estimate. Less gives leaner "
                       "meshes in more cycles.");
const Parameter<long> max_degree_parameter("Adaptation/Max degree", "10",
                                           range::integer(1, kernels::highest_degree),
                                           "No degree is raised beyond this; hp then splits the cell.");

} // namespace

Strategy::Strategy(const Parameters& parameters)
    : highest_degree_(static_cast<int>(max_degree_parameter(parameters))),
      fraction_(fraction_parameter(parameters)) {
  const std::string name = strategy_parameter(parameters);
  splits_ = name == "hp" || name.ends_with('h');
  raises_ = name.ends_with('p');
  is_uniform_ = name.starts_with("uniform");
  const std::string decision = decision_parameter(parameters);
  decision_ = &Registry<Decision>::get(decision == "auto" ? "legendre-decay" : decision);
}

std::string Strategy::limits(int deepest_level) const {
  const std::string degree = fmt::format("Adaptation/Max degree, {}", highest_degree_);
  const std::string level = fmt::format("the deepest level, {}", deepest_level);
  return !splits_ ? degree : is_uniform_ ? level : level + ", and " + degree;
}

template <int dim>
Proposal Strategy::propose(const Space<dim>& space, const Vector& solution,
                           std::vector<double> indicators) const {
  const Skeleton<dim>& skeleton = space.skeleton();
  const auto can_split = [&](CellIndex cell) {
    return splits_ && skeleton.cell(cell).level < Forest<dim>::deepest_level;
  };
  const auto can_raise = [&](CellIndex cell) {
    return space.degree(cell) < highest_degree_ && (raises_ || (!is_uniform_ && !can_split(cell)));
  };

  Proposal proposal;
  proposal.is_marked = !is_uniform_;
  for (const CellIndex cell : skeleton.owned_cells())
    if (!can_split(cell) && !can_raise(cell))
      proposal.beyond_reach += std::exchange(indicators[cell], 0);
  const std::vector<bool> marked = is_uniform_ ? std::vector(indicators.size(), true)
                                               : mark_bulk(indicators, fraction_, space.communicator());

  for (const CellIndex cell : skeleton.owned_cells()) {
    const bool raise = marked[cell] && can_raise(cell) &&
                       (!can_split(cell) || decision_->prefers_degree(dim, space.basis(cell),
                                                                      solution.begin() + space.offset(cell)));
    const bool split = marked[cell] && !raise && can_split(cell);
    proposal.refinements.push_back({split, space.degree(cell) + raise});
    proposal.refined_cells += raise || split;
    proposal.dofs += kernels::power((space.basis(cell).size() + raise) * (split ? 2 : 1), dim);
  }
  proposal.refined_cells = mpi::sum(proposal.refined_cells, space.communicator());
  proposal.dofs = mpi::sum(proposal.dofs, space.communicator());
  proposal.beyond_reach = mpi::sum(proposal.beyond_reach, space.communicator());
  return proposal;
}

template Proposal Strategy::propose(const Space<1>&, const Vector&, std::vector<double>) const;
template Proposal Strategy::propose(const Space<2>&, const Vector&, std::vector<double>) const;
template Proposal Strategy::propose(const Space<3>&, const Vector&, std::vector<double>) const;

} // namespace ashlar
