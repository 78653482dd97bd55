#include "mesh/forest.h"

#include "base/collective.h"
#include "base/parameter.h"
#include "mesh/capacity.h"
#include "mesh/forest_backend.h"

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace ashlar {
namespace {

const Parameter<long> uniform_refinements("Mesh/Refinements", "0",
                                          range::integer(0, Forest<2>::deepest_level),
                                          "How many times every cell is split at the start.");
const Parameter<std::string>
    refine_where("Mesh/Refine where", "", range::text("a condition, such as 'x^2 + y^2 < 0.1'"),
                 "After the uniform refinements, the cells whose centre makes this true are split.");
const Parameter<long> local_refinements("Mesh/Local refinements", "1",
                                        range::integer(0, Forest<2>::deepest_level),
                                        "How many passes Mesh/Refine where makes.");

/// Scaled to integers, which add up alike in any order.
std::vector<unsigned> weights_of(const std::vector<CellPlan>& plans, MPI_Comm communicator) {
  constexpr double resolution = 1U << 20U;
  double largest = 0;
  for (const CellPlan& plan : plans)
    largest = std::max(largest, plan.load);
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, communicator);
  std::vector<unsigned> weights;
  weights.reserve(plans.size());
  for (const CellPlan& plan : plans)
    weights.push_back(largest > 0 ? std::max(1L, std::lround(plan.load / largest * resolution)) : 1);
  return weights;
}

template <int dim>
void check_plans(const dealii::parallel::TriangulationBase<dim>& triangulation,
                 const std::vector<CellPlan>& plans) {
  if (plans.size() != triangulation.n_locally_owned_active_cells())
    throw ComputationError("adapting the mesh needs one plan for each locally owned cell");
  auto plan = plans.begin();
  for (const auto& cell : triangulation.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    if (plan->split && cell->level() >= Forest<dim>::deepest_level)
      throw ComputationError(fmt::format(
          "a cell of level {} cannot be split: that is the deepest level in {}D", cell->level(), dim));
    if (!std::isfinite(plan->load) || plan->load < 0)
      throw ComputationError(
          fmt::format("a cell's load is {}, but must be finite and not negative", plan->load));
    ++plan;
  }
}

/// The passes of `Mesh/Refine where`.
template <int dim>
class LocalRefinement {
public:
  LocalRefinement(const Parameters& parameters, const Scope& scope)
      : parameters_(parameters), condition_(dim, {parse(parameters, scope)}),
        passes_(local_refinements(parameters)) {
    if (const long levels = uniform_refinements(parameters) + passes_; levels > Forest<dim>::deepest_level)
      local_refinements.refuse(parameters, fmt::format("with Mesh/Refinements this makes {} levels, but the "
                                                       "deepest level in {}D is {}",
                                                       levels, dim, Forest<dim>::deepest_level));
  }

  void apply(Forest<dim>& forest, const Capacity& capacity) const {
    MPI_Comm communicator = communicator_of(forest.triangulation());
    for (long pass = 0; pass < passes_; ++pass) {
      std::vector<CellMap<dim>> cells;
      for (const auto& cell : forest.triangulation().active_cell_iterators())
        if (cell->is_locally_owned())
          cells.push_back(forest.domain().map(cell));
      const std::vector<double> values = at_centers(cells);
      std::vector<CellPlan> plans(cells.size());
      on_all_ranks(communicator, [&] {
        for (std::size_t i = 0; i < cells.size(); ++i)
          plans[i].split = is_true(values[i], cells[i]);
      });

      double cells_at_end = forecast(std::move(cells), passes_ - pass);
      MPI_Allreduce(MPI_IN_PLACE, &cells_at_end, 1, MPI_DOUBLE, MPI_SUM, communicator);
      capacity.require(dim, forest.domain().description().cells.size(), cells_at_end, local_refinements,
                       parameters_);
      forest.adapt(plans);
    }
  }

private:
  static constexpr unsigned children = 1U << dim;

  static Expression parse(const Parameters& parameters, const Scope& scope) {
    try {
      return scope.parse(refine_where(parameters));
    } catch (const InputError& error) {
      refine_where.refuse(parameters, error.what());
    }
  }

  std::vector<double> at_centers(const std::vector<CellMap<dim>>& cells) const {
    std::vector<double> centers;
    centers.reserve(cells.size() * dim);
    for (const CellMap<dim>& cell : cells) {
      const dealii::Point<dim> center = cell.center();
      for (int axis = 0; axis < dim; ++axis)
        centers.push_back(center[axis]);
    }
    std::vector<double> values(cells.size());
    condition_.evaluate(centers, values);
    return values;
  }

  bool is_true(double value, const CellMap<dim>& cell) const {
    if (!std::isnan(value))
      return value != 0;
    std::array<double, dim> center{};
    cell.center().unroll(center.begin(), center.end());
    refine_where.refuse(parameters_,
                        fmt::format("the value at ({}) is not a number (NaN)", fmt::join(center, ", ")));
  }

  /// About how many cells these will become. Following only a sample takes no time, however many that is.
  double forecast(std::vector<CellMap<dim>> cells, long passes) const {
    constexpr std::size_t sample_size = 1000;
    std::minstd_rand random; // unseeded, since a run must repeat
    auto total = static_cast<double>(cells.size());
    double stands_for = 1;
    for (long pass = 0; pass < passes; ++pass) {
      const std::vector<double> values = at_centers(cells);
      std::vector<CellMap<dim>> split;
      for (std::size_t i = 0; i < cells.size(); ++i)
        if (std::abs(values[i]) > 0)
          split.push_back(cells[i]);
      total += stands_for * static_cast<double>(split.size()) * (children - 1);
      if (split.size() > sample_size) {
        stands_for *= static_cast<double>(split.size()) / sample_size;
        std::shuffle(split.begin(), split.end(), random);
        split.resize(sample_size);
      }
      cells.clear();
      for (const CellMap<dim>& parent : split)
        for (unsigned child = 0; child < children; ++child)
          cells.push_back(parent.child(child));
    }
    return total;
  }

  const Parameters& parameters_;
  Evaluator condition_;
  long passes_;
};

} // namespace

template <int dim>
Forest<dim>::Forest(const Domain<dim>& domain, const Parameters& parameters, const Scope& scope,
                    MPI_Comm communicator)
    : domain_(&domain) {
  const Capacity capacity(communicator);
  const auto refinements = static_cast<int>(uniform_refinements(parameters));
  const double coarse_cells = domain.description().cells.size();
  capacity.require(dim, coarse_cells, std::ldexp(coarse_cells, dim * refinements), uniform_refinements,
                   parameters);

  std::optional<LocalRefinement<dim>> local;
  if (!refine_where(parameters).empty())
    local.emplace(parameters, scope);
  else if (local_refinements(parameters) > 1)
    local_refinements.refuse(parameters, "this needs Mesh/Refine where, to say which cells to split");

  backend_ = plant_forest(domain, refinements, communicator);
  if (local)
    local->apply(*this, capacity);
}

template <int dim>
Forest<dim>::Forest(Forest&& other) noexcept = default;

template <int dim>
Forest<dim>& Forest<dim>::operator=(Forest&& other) noexcept = default;

template <int dim>
Forest<dim>::~Forest() = default;

template <int dim>
const dealii::parallel::TriangulationBase<dim>& Forest<dim>::triangulation() const {
  return backend_->triangulation();
}

template <int dim>
std::vector<Inheritance> Forest<dim>::adapt(const std::vector<CellPlan>& plans) {
  MPI_Comm communicator = communicator_of(triangulation());
  on_all_ranks(communicator, [&] { check_plans(triangulation(), plans); });
  return backend_->adapt(plans, weights_of(plans, communicator));
}

template class Forest<1>;
template class Forest<2>;
template class Forest<3>;

} // namespace ashlar
