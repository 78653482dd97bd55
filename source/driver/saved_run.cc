#include "driver/saved_run.h"

#include "base/parameter.h"
#include "base/text_file.h"
#include "output/checkpoint/saved_mesh.h"
#include "output/checkpoint/section_file.h"
#include "output/result_files.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<bool> checkpoint_parameter("Output/Checkpoint", "true", range::boolean(),
                                           "Whether each cycle is saved, for `ashlar run --resume`.");

const std::string newest_checkpoint = "checkpoint.ashlar";
const std::string previous_checkpoint = "checkpoint-previous.ashlar";
const std::string predicted_errors = "predicted-error";

std::string field_name(std::size_t index) {
  return index == 0 ? "solution" : fmt::format("solution-{}", index);
}

std::string equation_of(const std::string& app) {
  return app.empty() ? "the built-in equation" : "the weak form of " + strings::excerpt(app);
}

template <typename Content>
const Content& required_section(const std::map<std::string, Content>& sections, const std::string& name) {
  const auto found = sections.find(name);
  if (found == sections.end())
    throw InputError(fmt::format("it lacks the {}", name));
  return found->second;
}

bool first_rank_sees(const std::filesystem::path& file, MPI_Comm communicator) {
  std::error_code unknown;
  return mpi::logical_or(rank_in(communicator) == 0 && std::filesystem::exists(file, unknown), communicator);
}

[[noreturn]] void refuse_checkpoint(const std::filesystem::path& file, const InputError& cause) {
  throw InputError(fmt::format("cannot resume from '{}': {}", file.string(), cause.what()));
}

} // namespace

template <int dim>
SavedRun<dim>::SavedRun(Problem<dim>& problem, const Physics<dim>& physics, OutputDirectory& directory)
    : problem_(problem), physics_(physics), directory_(directory),
      is_wanted_(checkpoint_parameter(problem.parameters())),
      identity_(problem.parameters(), problem.space().skeleton().domain().description(),
                directory.communicator()) {}

template <int dim>
void SavedRun<dim>::expect_free() const {
  if (is_wanted_)
    directory_.expect_free({newest_checkpoint, previous_checkpoint});
}

template <int dim>
void SavedRun<dim>::save(const Results& results, const Fields& solution) {
  if (!is_wanted_)
    return;
  Checkpoint checkpoint;
  on_all_ranks(directory_.communicator(), [&] {
    checkpoint = checkpoint_of(problem_.space());
    for (std::size_t k = 0; k < solution.size(); ++k)
      checkpoint.fields[field_name(k)] = to_saved_field(problem_.space(), solution[k]);
    if (!physics_.app().empty())
      checkpoint.texts["app"] = physics_.app();
    std::ranges::transform(problem_.mesh().lineages(),
                           std::back_inserter(checkpoint.numbers[predicted_errors]),
                           &Lineage::predicted_error);
    checkpoint.texts["problem"] = identity_.to_json();
    checkpoint.texts["results"] = to_json(results);
  });
  directory_.claim({newest_checkpoint, previous_checkpoint});
  write_checkpoint(directory_.path() / newest_checkpoint, checkpoint, directory_.communicator(),
                   newest_is_damaged_ ? "" : directory_.path() / previous_checkpoint);
  newest_is_damaged_ = false;
}

template <int dim>
std::optional<RunState> SavedRun<dim>::restore(Console& console) {
  std::vector<std::string> damages;
  for (const std::string& name : {newest_checkpoint, previous_checkpoint}) {
    const std::filesystem::path file = directory_.path() / name;
    if (!first_rank_sees(file, directory_.communicator()))
      continue;
    Checkpoint checkpoint;
    try {
      checkpoint = read_checkpoint(file, directory_.communicator());
    } catch (const LaterFormat& cause) {
      refuse_checkpoint(file, cause);
    } catch (const InputError& cause) {
      damages.push_back(fmt::format("cannot resume from '{}': {}", file.string(), cause.what()));
      continue;
    }

    std::optional<RunState> state;
    try {
      state = restore_from(checkpoint);
    } catch (const InputError& cause) {
      refuse_checkpoint(file, cause);
    }
    newest_is_damaged_ = !damages.empty();
    if (newest_is_damaged_)
      console.warning(damages.front() + "; the checkpoint before it is used");
    directory_.continue_run_of(name);
    complete_seconds(state->results);
    return state;
  }
  if (!damages.empty())
    throw InputError(strings::joined(damages, "\n  and "));
  return {};
}

template <int dim>
RunState SavedRun<dim>::restore_from(const Checkpoint& checkpoint) {
  const std::string app = checkpoint.texts.contains("app") ? checkpoint.texts.at("app") : "";
  if (app != physics_.app())
    throw InputError(fmt::format("it is of {}, not of {}", equation_of(app), equation_of(physics_.app())));
  identity_.expect_same_as(required_section(checkpoint.texts, "problem"));
  Results results = results_from_json(required_section(checkpoint.texts, "results"));
  if (results.cycles.empty())
    throw InputError("its results have no cycle");
  const Checkpoint own = restore_mesh(problem_.mesh(), checkpoint);
  problem_.mesh().note_predicted_errors(own.numbers_or(predicted_errors, Lineage().predicted_error));
  Fields solution(physics_.field_count());
  for (std::size_t k = 0; k < solution.size(); ++k)
    solution[k] = from_saved_field(problem_.space(), required_section(own.fields, field_name(k)));
  return {std::move(results), std::move(solution)};
}

/// A cycle is saved before it ends, so only results.json can have all of its time.
template <int dim>
void SavedRun<dim>::complete_seconds(Results& results) const {
  std::string text;
  try {
    constexpr std::uintmax_t longest = 1U << 30U;
    const std::filesystem::path file = directory_.path() / "results.json";
    on_first_rank(directory_.communicator(), [&] {
      if (is_regular_file(file))
        text = read_bytes(file, longest);
    });
    broadcast(text, 0, directory_.communicator());
    const std::vector<Cycle> written = results_from_json(text).cycles;
    const std::size_t last = results.cycles.size() - 1;
    if (last < written.size() && written[last].seconds.solve == results.cycles[last].seconds.solve)
      results.cycles[last].seconds = written[last].seconds;
  } catch (const InputError&) {
    // The checkpoint alone is enough.
  }
}

template class SavedRun<1>;
template class SavedRun<2>;
template class SavedRun<3>;

} // namespace ashlar
