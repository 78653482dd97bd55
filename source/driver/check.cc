#include "driver/physics.h"
#include "report/viewpoint.h"

#include <ashlar/driver/commands.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

std::string titles_of(const Labels& labels) {
  std::vector<std::string> titles;
  titles.reserve(labels.all.size());
  for (const Label& label : labels.all)
    titles.push_back(label.name.empty() ? label.title() : fmt::format("{} ({})", label.name, label.id));
  return titles.empty() ? "none" : fmt::format("{}", fmt::join(titles, ", "));
}

template <int dim>
void check_problem(Problem<dim>& problem, Console& console) {
  const std::unique_ptr<Physics<dim>> physics = make_physics(problem, console);
  const Viewpoint<dim> viewpoint(problem.parameters(), problem.space().skeleton().domain());
  physics->discretize();
  physics->sample_data();

  for (const std::string& warning : physics->warnings())
    console.warning(warning);
  for (const std::string& warning : physics->coverage().warnings)
    console.warning(warning);
  const Domain<dim>& domain = problem.space().skeleton().domain();
  console.line("Mesh: " + physics->describe_mesh());
  console.line("Boundaries: " + titles_of(domain.boundaries()));
  for (const std::string& line : physics->coverage().lines)
    console.line(line);
  console.line("Materials: " + titles_of(domain.materials()));
  console.line(fmt::format("Method: {} in the basis {}", physics->method(), problem.space().family()));
  console.line("Solver: " + physics->solver());
  console.line("The input is valid.");
}

} // namespace

void check(const Parameters& parameters, std::ostream& log, MPI_Comm communicator) {
  Console console(log, communicator);
  with_problem(
      parameters, communicator, [&](auto& problem) { check_problem(problem, console); }, equation_kind());
}

} // namespace ashlar
