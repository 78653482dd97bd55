#include "base/stopwatch.h"
#include "driver/measurements.h"
#include "driver/physics.h"
#include "output/directory.h"
#include "output/result_files.h"

#include <ashlar/driver/commands.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

template <int dim>
Throughput time_operator(Problem<dim>& problem, Console& console) {
  const Space<dim>& space = problem.space();
  const std::unique_ptr<Physics<dim>> physics = make_physics(problem, console);
  const std::unique_ptr<BilinearForm<dim>> first = physics->first_operator();
  const BilinearForm<dim>& form = *first;
  const System<dim> system(form, problem.parameters(), problem.mesh());
  const bool is_matrix_free =
      form.capabilities().has_kernels && !asks_for_assembled_operator(problem.parameters());
  const PlannedOperator planned = make_operator(system, is_matrix_free);

  Vector source = form.unknowns().zero();
  Vector result = source;
  for (std::size_t i = 0; i < source.locally_owned_size(); ++i)
    source.local_element(i) = 1 + 0.1 * static_cast<double>(i % 17);
  const auto dofs = static_cast<double>(source.size());
  const auto apply = [&] { planned.map->apply(source.begin(), result.begin()); };
  const auto stream = [&] {
    std::transform(source.begin(), source.end(), result.begin(), [](double x) { return 1.5 * x; });
  };
  const Throughput throughput{source.size(), dofs / best_seconds(space.communicator(), apply),
                              dofs / best_seconds(space.communicator(), stream, 0.3)};

  console.line(describe(form.unknowns()));
  console.line(
      fmt::format("{:<28}{:>9.1f} million DoFs/s",
                  fmt::format("{}, {}", physics->method(), is_matrix_free ? "matrix-free" : "assembled"),
                  throughput.operator_dofs_per_second / 1e6));
  console.line(
      fmt::format("{:<28}{:>9.1f} million DoFs/s", "y = a x", throughput.stream_dofs_per_second / 1e6));
  return throughput;
}

} // namespace

Throughput bench(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) {
  Console console(log, communicator);
  Throughput throughput;
  with_problem(
      parameters, communicator, [&](auto& problem) { throughput = time_operator(problem, console); },
      equation_kind());
  OutputDirectory(parameters, communicator).write("bench.json", to_json(throughput));
  return throughput;
}

} // namespace ashlar
