#include "driver/adaptive_loop.h"
#include "driver/measurements.h"
#include "output/comparison.h"
#include "report/partition_report.h"
#include "space/cell_graph.h"

#include <ashlar/driver/commands.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<double>
    latency_parameter("Partition/Model/Latency", "2e-6", range::real(0, 1),
                      "The seconds that a message takes, in the model of `ashlar partition`.");
const Parameter<double> bandwidth_parameter("Partition/Model/Bandwidth", "1e9", range::real(0, 1e20, false),
                                            "The bytes that a rank can send in a second, in that model.");

constexpr int most_parts = 1 << 20;

/// Each method with each load.
std::vector<Sharing> candidates_of(const Parameters& parameters, const PartitionRequest& request) {
  if (request.parts.empty())
    throw InputError("--parts: give at least one number of parts");
  for (const int parts : request.parts)
    if (parts < 1 || parts > most_parts)
      throw InputError(fmt::format("--parts: {} is not from 1 to {}", parts, most_parts));

  std::vector<std::string> methods = request.methods;
  if (methods.empty())
    for (const Choice& choice : Registry<Partitioner>::choices())
      methods.push_back(choice.name);
  std::vector<Sharing> candidates;
  for (const std::string& load :
       request.loads.empty() ? std::vector{Sharing(parameters).load_name()} : request.loads)
    for (const std::string& method : methods)
      candidates.emplace_back(
          Parameters(parameters).set("Partition/Method", method).set("Partition/Load", load));
  return candidates;
}

/// A mesh as far as partitioners care, which outlasts its refinement.
struct Snapshot {
  std::vector<CellFacts> facts;
  CellGraph graph;

  template <int dim>
  explicit Snapshot(const HpMesh<dim>& mesh)
      : facts(mesh.facts()), graph(cell_graph(mesh.space(), std::vector(facts.size(), 1.))) {}

  void weigh_by(const Sharing& sharing) {
    for (std::size_t cell = 0; const double load : sharing.loads_of(facts))
      graph.nodes[cell++].load = load;
  }
};

/// The slowest part's kernels, then a message to each of its neighbours with two layers for each cut face.
double modelled_seconds(const Snapshot& mesh, const std::vector<int>& part_of_cell,
                        const PartitionQuality& quality, const Comparison& comparison) {
  std::vector<double> seconds(quality.parts.size());
  for (std::size_t cell = 0; cell < part_of_cell.size(); ++cell)
    seconds[part_of_cell[cell]] += 1e-9 * modelled_nanoseconds(mesh.facts[cell]);
  reduce_each(seconds, MPI_SUM, mesh.graph.communicator);
  for (std::size_t k = 0; const PartFigures& part : quality.parts)
    seconds[k++] += part.neighbors * comparison.latency +
                    2. * sizeof(double) * part.interface_dofs / comparison.bandwidth;
  return std::ranges::max(seconds);
}

template <int dim>
class PartitionComparer {
public:
  PartitionComparer(Problem<dim>& problem, Console& console)
      : problem_(problem), console_(console), communicator_(problem.space().communicator()) {}

  void run(const std::vector<Sharing>& candidates, const PartitionRequest& request) {
    const Parameters& parameters = problem_.parameters();
    const Viewpoint<dim> viewpoint(parameters, problem_.space().skeleton().domain());
    const bool solves =
        Strategy(parameters, dim).adapts() || std::ranges::any_of(candidates, &Sharing::needs_errors);
    if (solves) {
      AdaptiveLoop(problem_, console_, Stopwatch(communicator_)).run([&] {
        before_.emplace(problem_.mesh());
      });
      console_.line("");
    }
    OutputDirectory directory(parameters, communicator_);
    directory.lock();
    if (solves) // the comparison's report replaces the run's
      directory.continue_run_of("results.json");
    directory.expect_free({"partition.json", "partition.csv", "partition.pvtu", "partition.#.vtu"});
    PartitionReport<dim> report(parameters, directory, problem_.space().skeleton(), viewpoint);
    const Unknowns<dim> unknowns =
        Form<dim>(problem_.equation(), problem_.space(), problem_.scheme()).unknowns();
    console_.line(describe(unknowns) + '\n');
    comparison_ = {problem_.space().skeleton().global_count(),
                   unknowns.global_size(),
                   size_of(communicator_),
                   latency_parameter(parameters),
                   bandwidth_parameter(parameters),
                   {},
                   {}};

    Snapshot mesh(problem_.mesh());
    VtuPiece piece = sample_piece(problem_.space());
    for (const int parts : request.parts)
      for (const Sharing& candidate : candidates) {
        const std::vector<int> part_of_cell = judge(mesh, candidate, parts);
        piece.cell_fields[comparison_.partitions.back().name()] = part_of_cell;
        report.add(comparison_.partitions.back(), mesh.graph, part_of_cell);
      }
    write_pieces(directory, "partition", piece, communicator_);
    for (std::size_t k = 0; request.measure && k < candidates.size(); ++k)
      time_on_ranks(candidates[k]);

    directory.write("partition.json", to_json(comparison_));
    directory.write("partition.csv", to_csv(comparison_));
    report.write();
    console_.line(to_table(comparison_));
  }

private:
  std::vector<int> judge(Snapshot& mesh, const Sharing& sharing, int parts) {
    PartitionRecord record{sharing.method_name(), sharing.load_name(), parts, {}, {}};
    console_.progress(record.name());
    mesh.weigh_by(sharing);
    Stopwatch watch(communicator_);
    std::vector<int> part_of_cell = sharing.partitioner().cut(mesh.graph, parts);
    record.seconds = watch.lap();

    if (before_) {
      before_->weigh_by(sharing);
      const std::vector<int> earlier = sharing.partitioner().cut(before_->graph, parts);
      record.moved_dofs =
          keep_in_place(mesh.graph, inherit_entries(problem_.mesh().lineages(), earlier, communicator_),
                        part_of_cell, parts);
    }
    record.quality = assess(mesh.graph, part_of_cell, parts);
    record.modelled_seconds = modelled_seconds(mesh, part_of_cell, record.quality, comparison_);
    comparison_.partitions.push_back(std::move(record));
    return part_of_cell;
  }

  void time_on_ranks(const Sharing& sharing) {
    Vector solution = problem_.mesh().repartition(sharing, problem_.space().zero());
    Stopwatch watch(communicator_);
    const DiscreteProblem<dim> discrete(problem_);
    const LinearSolver solver = discrete.make_solver(console_);
    const double setup = watch.lap();
    const std::optional<Convergence> convergence = discrete.solve(solver, solution, 0);
    const double solve = watch.lap();
    Vector product = solution;
    const double apply = best_seconds(
        communicator_, [&] { solver.matrix().apply(solution.begin(), product.begin()); }, 0.3);
    comparison_.timings.push_back({sharing.method_name(), sharing.load_name(), solver.values_sent(), apply,
                                   setup, solve,
                                   convergence ? std::optional(convergence->iterations) : std::nullopt});
  }

  Problem<dim>& problem_;
  Console& console_;
  MPI_Comm communicator_;
  std::optional<Snapshot> before_;
  Comparison comparison_;
};

} // namespace

void partition(const Parameters& parameters, const PartitionRequest& request, std::ostream& log,
               MPI_Comm communicator) {
  if (request.measure && equation_kind() != EquationKind::built_in)
    throw InputError("--measure times the built-in equation, but this program has a weak form of its own");
  const std::vector<Sharing> candidates = candidates_of(parameters, request);
  Console console(log, communicator);
  with_problem(
      parameters, communicator,
      [&](auto& problem) { PartitionComparer(problem, console).run(candidates, request); }, equation_kind());
}

} // namespace ashlar
