#include "driver/adaptive_loop.h"
#include "driver/comparison/partition_runs.h"
#include "driver/measurements.h"
#include "report/partition_report.h"

#include <ashlar/driver/commands.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<double>
    latency_parameter("Partition/Model/Latency", "2e-6", range::real(0, 1),
                      "The seconds that a message takes, in the model of `ashlar partition`.");
const Parameter<double> bandwidth_parameter("Partition/Model/Bandwidth", "1e9", range::real(0, 1e20, false),
                                            "The bytes that a rank can send in a second, in that model.");

/// partition.json lists every part of every partition.
constexpr int most_compared_parts = 1 << 20;
constexpr std::size_t most_imbalances = 100;

/// A contender's parameters, and its method as it was asked for.
struct Entry {
  std::string method;
  Parameters parameters;
};

void expect_valid(const PartitionRequest& request) {
  if (request.parts.empty())
    throw InputError("--parts: give at least one number of parts");
  for (const int parts : request.parts)
    if (parts < 1 || parts > most_compared_parts)
      throw InputError(fmt::format("--parts: {} is not from 1 to {}", parts, most_compared_parts));
  if (request.imbalances.size() > most_imbalances)
    throw InputError(fmt::format("--imbalances: give at most {}", most_imbalances));
  for (const double imbalance : request.imbalances)
    if (!is_valid_imbalance(imbalance))
      throw InputError(fmt::format("--imbalances: {} is not from 1 to {}", imbalance, most_imbalance));
  for (const auto& [is_asked, option] : {std::pair(request.measure, "--measure times"),
                                         std::pair(request.substructuring, "--substructuring solves")})
    if (is_asked && equation_kind() != EquationKind::built_in)
      throw InputError(
          fmt::format("{} the built-in equation, but this program has a weak form of its own", option));
}

/// Each method with each load. By default those are all methods, and the two bisections refined too.
std::vector<Entry> entries_of(const Parameters& parameters, const PartitionRequest& request) {
  constexpr std::string_view suffix = Contestant::refinement_suffix;
  const Sharing given(parameters, {});
  std::vector<std::string> methods = request.methods;
  if (methods.empty()) {
    methods = partitioning::method_names();
    if (!given.recipe().refines)
      for (const std::string method : {"rlbbc", "rlbbo"})
        methods.push_back(method + std::string(suffix));
  }
  std::vector<Entry> entries;
  for (const std::string& load : request.loads.empty() ? std::vector{given.load_name()} : request.loads)
    for (const std::string& method : methods) {
      Parameters& own = entries.emplace_back(Entry{method, parameters}).parameters;
      const bool has_suffix = method.ends_with(suffix);
      own.set("Partition/Method", method.substr(0, method.size() - (has_suffix ? suffix.size() : 0)))
          .set("Partition/Load", load);
      if (has_suffix)
        own.set("Partition/Refine", "true");
    }
  return entries;
}

template <int dim>
class PartitionComparer {
public:
  PartitionComparer(Problem<dim>& problem, Console& console, const std::vector<Entry>& entries,
                    const PartitionRequest& request)
      : problem_(problem), parameters_(problem.parameters()), console_(console), request_(request),
        communicator_(problem.space().communicator()),
        components_(make_physics(problem, console)->components()) {
    for (const Entry& entry : entries) {
      const Sharing sharing(entry.parameters, problem.mesh().sharing().costs());
      contenders_.push_back({{entry.method, sharing.load_name(), sharing.recipe().refines}, sharing});
    }
    for (const int parts : request.parts)
      for (const Contender& contender : contenders_)
        trials_.emplace_back(contender, parts);
  }

  void run() {
    const Viewpoint<dim> viewpoint(parameters_, problem_.space().skeleton().domain());
    if (request_.substructuring)
      expect_substructuring(problem_);
    const bool has_solved = follow_run();
    OutputDirectory directory(parameters_, communicator_);
    directory.lock();
    if (has_solved) // the comparison's report replaces the run's
      directory.continue_run_of("results.json");
    directory.expect_free({"partition.json", "partition.csv", "partition.pvtu", "partition.#.vtu"});
    PartitionReport<dim> report(parameters_, directory, problem_.space().skeleton(), viewpoint);
    const std::unique_ptr<Physics<dim>> physics = make_physics(problem_, console_);
    const Unknowns<dim> unknowns = physics->unknowns();
    console_.line(describe(unknowns) + '\n');
    comparison_ = {problem_.space().skeleton().global_count(), unknowns.global_size(), size_of(communicator_),
                   latency_parameter(parameters_), bandwidth_parameter(parameters_)};

    MeshSnapshot mesh(problem_.mesh(), components_);
    VtuPiece piece = sample_piece(problem_.space());
    for (PartitionTrial& trial : trials_) {
      judge(trial, mesh);
      piece.cell_fields[trial.record().name()] = trial.part_of_cell();
      report.add(trial.record(), mesh.graph, trial.part_of_cell());
      comparison_.partitions.push_back(std::move(trial.record()));
    }
    write_pieces(directory, "partition", piece, communicator_);
    for (std::size_t k = 0; request_.measure && k < contenders_.size(); ++k)
      comparison_.timings.push_back(time_on_ranks(problem_, contenders_[k], console_));

    directory.write("partition.json", to_json(comparison_));
    directory.write("partition.csv", to_csv(comparison_));
    report.write();
    console_.line(to_table(comparison_));
  }

private:
  /// Solves if the run adapts, or a load needs errors, and returns whether it did.
  bool follow_run() {
    if (!Strategy(parameters_, dim).adapts() &&
        std::ranges::none_of(contenders_, &Sharing::needs_errors, &Contender::sharing))
      return false;
    AdaptiveLoop(problem_, console_, Stopwatch(communicator_)).run([&] {
      MeshSnapshot mesh(problem_.mesh(), components_);
      for (PartitionTrial& trial : trials_) {
        console_.progress(trial.record().name());
        trial.follow(mesh);
      }
    });
    console_.line("");
    return true;
  }

  void judge(PartitionTrial& trial, MeshSnapshot& mesh) {
    PartitionRecord& record = trial.record();
    console_.progress(record.name());
    trial.follow(mesh);
    trial.trace_trade_off(mesh, imbalances());
    record.modelled_seconds = with_messages(modelled_seconds(trial, mesh), record.quality);
    if (request_.measure) {
      const std::vector<double> seconds = seconds_of_parts(problem_, trial.part_of_cell(), record.parts);
      const double slowest = std::ranges::max(seconds);
      record.kernels = {slowest, slowest / std::reduce(seconds.begin(), seconds.end()) * record.parts,
                        with_messages(seconds, record.quality)};
    }
    if (!request_.substructuring)
      return;
    try {
      record.substructuring = substructure(problem_, trial.part_of_cell(), record.parts, console_);
    } catch (const ComputationError& failure) { // that is a finding too
      console_.warning(fmt::format("substructuring failed on {}: {}", record.name(), failure.what()));
    }
  }

  std::vector<double> imbalances() const {
    std::vector<double> all = request_.imbalances;
    if (all.empty())
      all = {1.01, 1.03, 1.1, 1.2};
    all.push_back(contenders_.front().sharing.recipe().imbalance);
    std::ranges::sort(all);
    return all;
  }

  std::vector<double> modelled_seconds(PartitionTrial& trial, const MeshSnapshot& mesh) const {
    const CostModel& costs = problem_.mesh().sharing().costs();
    std::vector<double> seconds(trial.record().parts);
    for (std::size_t cell = 0; const int part : trial.part_of_cell())
      seconds[part] += 1e-9 * components_ * costs.nanoseconds(mesh.facts[cell++]);
    reduce_each(seconds, MPI_SUM, communicator_);
    return seconds;
  }

  /// The slowest part's kernels, then a message to each of its neighbours with two layers for each cut face.
  double with_messages(std::vector<double> seconds, const PartitionQuality& quality) const {
    for (std::size_t k = 0; const PartFigures& part : quality.parts)
      seconds[k++] += part.neighbors * comparison_.latency +
                      2. * sizeof(double) * part.interface_dofs / comparison_.bandwidth;
    return std::ranges::max(seconds);
  }

  Problem<dim>& problem_;
  const Parameters& parameters_;
  Console& console_;
  const PartitionRequest& request_;
  MPI_Comm communicator_;
  int components_;
  std::vector<Contender> contenders_;
  std::vector<PartitionTrial> trials_;
  Comparison comparison_;
};

} // namespace

void partition(const Parameters& parameters, const PartitionRequest& request, std::ostream& log,
               MPI_Comm communicator) {
  expect_valid(request);
  const std::vector<Entry> entries = entries_of(parameters, request);
  Console console(log, communicator);
  with_problem(
      parameters, communicator,
      [&](auto& problem) { PartitionComparer(problem, console, entries, request).run(); }, equation_kind());
}

} // namespace ashlar
