#include "driver/goal_estimate.h"
#include "driver/measurements.h"
#include "driver/stopping.h"
#include "report/viewpoint.h"

#include <ashlar/driver/commands.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

std::string titles_of(const Labels& labels) {
  std::vector<std::string> titles;
  for (const Label& label : labels.all)
    titles.push_back(label.name.empty() ? label.title() : fmt::format("{} ({})", label.name, label.id));
  return titles.empty() ? "none" : fmt::format("{}", fmt::join(titles, ", "));
}

template <int dim>
void check_problem(const Problem<dim>& problem, Console& console) {
  const Strategy strategy(problem.parameters(), dim);
  const Stopping stopping(problem.parameters());
  goal_of(problem);
  const Viewpoint<dim> viewpoint(problem.parameters(), problem.space().skeleton().domain());
  const DiscreteProblem<dim> discrete(problem);

  // Measuring the zero function samples the data at all the points that a first cycle would.
  Cycle unused;
  measure(discrete, Probes(problem.parameters(), problem.space().skeleton()), problem.space().zero(), unused);

  for (const std::string& warning : discrete.warnings())
    console.warning(warning);
  const Domain<dim>& domain = problem.space().skeleton().domain();
  console.line("Mesh: " + describe(discrete.form().unknowns()));
  console.line("Boundaries: " + titles_of(domain.boundaries()));
  console.line("Materials: " + titles_of(domain.materials()));
  console.line(fmt::format("Method: {} in the basis {}", problem.scheme().name, problem.space().family()));
  console.line("Solver: " + discrete.plan().description());
  console.line("The input is valid.");
}

} // namespace

void check(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) {
  Console console(log, communicator);
  with_problem(parameters, communicator, [&](const auto& problem) { check_problem(problem, console); });
}

} // namespace ashlar
