#include "driver/comparison/partition_runs.h"

#include "base/stopwatch.h"
#include "driver/discrete_problem.h"
#include "forms/part_times.h"

namespace ashlar {

template <int dim>
std::vector<double> seconds_of_parts(const Problem<dim>& problem, const std::vector<int>& part_of_cell,
                                     int parts) {
  struct Placement {
    int part;
    std::uint8_t degree;
  };
  const Space<dim>& space = problem.space();
  MPI_Comm communicator = space.communicator();
  std::vector<Placement> placements;
  placements.reserve(part_of_cell.size());
  for (const CellIndex cell : space.skeleton().owned_cells())
    placements.push_back({part_of_cell[cell], static_cast<std::uint8_t>(space.degree(cell))});
  placements = space.skeleton().send_to_forest(placements);

  std::vector<int> owners;
  owners.reserve(placements.size());
  for (const Placement& placement : placements)
    owners.push_back(rank_of_subdomain(placement.part, parts, size_of(communicator)));
  const Skeleton<dim> skeleton(problem.mesh().forest_skeleton(), owners);
  placements = skeleton.fetch_from_forest(placements);
  placements.resize(skeleton.owned_count());
  std::vector<std::uint8_t> degrees(placements.size());
  std::vector<int> own_parts(placements.size());
  std::ranges::transform(placements, degrees.begin(), &Placement::degree);
  std::ranges::transform(placements, own_parts.begin(), &Placement::part);

  const Space<dim> moved(skeleton, space.family(), std::move(degrees));
  const Form<dim> form(problem.equation(), moved, problem.scheme());
  std::vector<double> seconds;
  on_all_ranks(communicator, [&] { seconds = time_parts(form, own_parts, parts); });
  reduce_each(seconds, MPI_SUM, communicator);
  return seconds;
}

template <int dim>
void expect_substructuring(const Problem<dim>& problem) {
  const Form<dim> form(problem.equation(), problem.space(), problem.scheme());
  const System<dim> system(form, problem.parameters(), problem.mesh());
  if (const std::optional<std::string> obstacle = obstacle_to("substructuring", system))
    throw InputError("--substructuring: " + *obstacle);
  interface_preconditioner(problem.parameters(), form.is_continuous());
}

template <int dim>
SubstructuringFigures substructure(const Problem<dim>& problem, const std::vector<int>& part_of_cell,
                                   int parts, Console& console) {
  const DiscreteProblem<dim> discrete(problem);
  const std::unique_ptr<Substructuring> solver =
      make_substructuring(discrete.system(), {parts, part_of_cell});
  Goal goal = iteration_goal(problem.parameters(), [&](std::string_view step) { console.progress(step); });
  goal.reduction = goal.reduction.value_or(1e-8);
  Vector solution = discrete.form().unknowns().zero();
  const Convergence convergence = solver->solve(discrete.load(), solution, goal);
  return {solver->interface_size(), convergence.iterations, convergence.condition};
}

template <int dim>
PartitionTiming time_on_ranks(Problem<dim>& problem, const Contender& contender, Console& console) {
  Vector solution = problem.mesh().repartition(contender.sharing, problem.space().zero());
  MPI_Comm communicator = problem.space().communicator();
  PartitionTiming timing{contender.names};
  Stopwatch watch(communicator);
  const DiscreteProblem<dim> discrete(problem);
  const LinearSolver solver = discrete.make_solver(console);
  timing.setup_seconds = watch.lap();
  if (const std::optional<Convergence> convergence = discrete.solve(solver, solution, 0))
    timing.iterations = convergence->iterations;
  timing.solve_seconds = watch.lap();
  Vector product = solution;
  timing.operator_seconds = best_seconds(
      communicator, [&] { solver.matrix().apply(solution.begin(), product.begin()); }, 0.3);
  timing.halo_values = solver.values_sent();
  return timing;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::vector<double> seconds_of_parts(const Problem<dim>&, const std::vector<int>&, int);          \
  template void expect_substructuring(const Problem<dim>&);                                                  \
  template SubstructuringFigures substructure(const Problem<dim>&, const std::vector<int>&, int, Console&);  \
  template PartitionTiming time_on_ranks(Problem<dim>&, const Contender&, Console&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
