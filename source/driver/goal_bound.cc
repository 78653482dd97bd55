#include "driver/goal_bound.h"

#include "adapt/burdens.h"
#include "adapt/decision.h"
#include "adapt/strategy.h"
#include "base/by_dimension.h"
#include "space/projection.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

constexpr int least_enrichment = 2;
constexpr double slowest_plain_decay = 0.2;
/// Of the data oscillation, the part that the higher degrees miss too.
constexpr double share_still_hidden = 0.1;
/// The cells' errors in a goal can cancel by chance, and the estimate with them, but hardly below this share
/// of their sum.
constexpr double share_left_by_cancellation = 0.1;
/// The sum of the products of the two errors, over the product of the two norms, up to which a mesh counts as
/// resolving the problem; and that for one which may amplify errors.
constexpr double coarsest_resolution = 0.1;
constexpr double coarsest_resolution_if_unstable = 0.01;

/// `plain` is the estimator's reference on that cell.
template <int dim>
Reference reference_from(const Space<dim>& space, const Vector& function, CellIndex cell,
                         const Reference& plain) {
  const Basis& legendre = Basis::legendre(space.degree(cell));
  Reference reference{plain.degree, legendre.size(), plain.norm, {}, std::vector<double>(space.size(cell))};
  project_cell(dim, space.basis(cell), function.begin() + space.offset(cell), legendre,
               reference.series.data());
  reference.hide(dim,
                 continuation_of(tails_of(dim, reference.size, reference.series.data(), reference.norm)));
  return reference;
}

} // namespace

template <int dim>
std::optional<Quantity<dim>> goal_of(const Problem<dim>& problem, const Field<dim>* exact) {
  auto quantity = Quantity<dim>::read(problem.parameters(), exact, problem.space().skeleton());
  constexpr int highest = kernels::highest_degree - least_enrichment;
  if (quantity && std::max(problem.space().highest_degree(),
                           Strategy(problem.parameters(), dim).highest_degree()) > highest)
    throw InputError(
        fmt::format("Adaptation/Goal/Quantity: its estimate needs {} more degrees, so Discretization/Degree "
                    "and Adaptation/Max degree can be at most {}",
                    least_enrichment, highest));
  return quantity;
}

template <int dim>
Space<dim> space_for_goal(const Space<dim>& space, std::span<const Vector> solution) {
  std::vector<std::uint8_t> degrees;
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    const int degree = space.degree(cell);
    const bool is_rough =
        degree == 1 || std::ranges::any_of(solution, [&](const Vector& component) {
          return legendre_decay(dim, space.basis(cell), component.begin() + space.offset(cell)) >
                 slowest_plain_decay;
        });
    degrees.push_back(std::min(least_enrichment + (is_rough ? 2 * degree : degree), kernels::highest_degree));
  }
  return {space.skeleton(), space.family(), std::move(degrees)};
}

template <int dim>
std::vector<std::vector<Reference>> goal_references(const Unknowns<dim>& unknowns, const Space<dim>& rich,
                                                    const Vector& primal, const Vector& dual,
                                                    const std::vector<Reference>& plain) {
  std::vector<std::vector<Reference>> both(2);
  for (const CellIndex cell : rich.skeleton().owned_cells()) {
    Reference& of_primal = both[0].emplace_back(reference_from(rich, primal, cell, plain[cell]));
    of_primal.modelling = plain[cell].modelling;
    for (int child = 0; child < 1 << dim; ++child)
      of_primal.hidden[child] =
          std::max(of_primal.hidden[child], share_still_hidden * plain[cell].hidden[child]);
    both[1].push_back(reference_from(rich, dual, cell, plain[cell]));
  }
  if (unknowns.embedding() != nullptr)
    for (std::vector<Reference>& references : both)
      note_burdens(unknowns, references);
  return both;
}

double error_of(int dim, const Reference& reference) {
  return ladder_of(dim, reference, reference.degree).back();
}

void add_to_product(int dim, double error, bool needs_smaller_cells, Reference& primal, Reference& dual) {
  if (error == 0)
    return;
  const double ratio = std::sqrt(error_of(dim, primal)) / std::sqrt(error_of(dim, dual));
  const double scale = std::isnormal(ratio) ? ratio : 1;
  for (const auto& [reference, part] : {std::pair(&primal, error * scale), std::pair(&dual, error / scale)})
    if (needs_smaller_cells)
      reference->modelling += part;
    else
      reference->hide(dim, part);
}

void bound_goal(const GoalSums& sums, Instability instability, const Cycle& cycle, Estimate& estimate,
                MPI_Comm communicator) {
  const auto sum = [&](double part) { return mpi::sum(part, communicator); };
  const auto& goal = cycle.goal.value();
  estimate.goal_bound_of_data = sum(sums.of_data);
  const double products =
      sum(std::reduce(estimate.indicators.begin(), estimate.indicators.end()) - sums.of_data);
  estimate.goal_bound = std::max(std::abs(goal.estimate), share_left_by_cancellation * products) +
                        estimate.goal_bound_of_data + sum(sums.of_layers_and_corners);

  const double norms = std::sqrt(estimate.energy + estimate.error) * std::sqrt(sum(sums.dual_energy));
  const double coarsest =
      instability >= Instability::drift ? coarsest_resolution_if_unstable : coarsest_resolution;
  // Where the dual solution is a constant, as for the only way out, both sides are round-off.
  constexpr double round_off = 1e-11;
  estimate.is_goal_unresolved = products > coarsest * norms + round_off * std::abs(goal.value);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::optional<Quantity<(dim)>> goal_of(const Problem<dim>&, const Field<dim>*);                   \
  template Space<dim> space_for_goal(const Space<dim>&, std::span<const Vector>);                            \
  template std::vector<std::vector<Reference>> goal_references(                                              \
      const Unknowns<dim>&, const Space<dim>&, const Vector&, const Vector&, const std::vector<Reference>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
