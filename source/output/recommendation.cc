#include "output/recommendation.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace ashlar {
namespace {

using Rivals = std::vector<const PartitionRecord*>;

/// Neither the model nor a timing tells closer times apart.
constexpr double equally_fast = 1.05;

double operator_seconds_of(const PartitionRecord* record) {
  return record->kernels ? record->kernels->operator_seconds : record->modelled_seconds;
}

/// It alone needs no second distribution of the mesh.
bool suits_forest(const PartitionRecord* record) {
  return record->method == "morton" && !record->is_refined;
}

const PartitionRecord* best_of(const Rivals& rivals) {
  const double least = operator_seconds_of(std::ranges::min(rivals, {}, operator_seconds_of));
  return std::ranges::min(rivals, {}, [&](const PartitionRecord* record) {
    return std::tuple(operator_seconds_of(record) > equally_fast * least, !suits_forest(record),
                      record->all_moved_dofs(), record->quality.interface_dofs);
  });
}

std::string label_of(const PartitionRecord* record, const PartitionRecord* chosen) {
  return record->load == chosen->load ? record->method
                                      : fmt::format("{} by {}", record->method, record->load);
}

std::string reasons_for(const PartitionRecord* chosen, const Rivals& rivals) {
  // The default is what users have now; without it, the next best is the one to beat.
  Rivals others = rivals;
  std::erase(others, chosen);
  const PartitionRecord* yardstick = std::ranges::min(others, {}, [](const PartitionRecord* record) {
    return std::pair(!suits_forest(record), operator_seconds_of(record));
  });
  std::string text = fmt::format(
      "{}, the operator takes {:.1f} µs, against {:.1f} with {}, and the interface has {} DoFs against {}.",
      chosen->kernels ? "With measured kernels and modelled messages" : "By the model",
      1e6 * operator_seconds_of(chosen), 1e6 * operator_seconds_of(yardstick), label_of(yardstick, chosen),
      chosen->quality.interface_dofs, yardstick->quality.interface_dofs);
  if (chosen->cycles.size() > 1)
    text += fmt::format(" Over the run, {:.0f}% of the DoFs move, against {:.0f}%.",
                        100 * chosen->moved_share(), 100 * yardstick->moved_share());
  if (suits_forest(chosen))
    text += " No method is more than 5% faster, and the others need a second distribution of the mesh.";
  return text;
}

/// An iteration's cost and the set-up both grow with the interface.
std::string advice_for_substructuring(const PartitionRecord* chosen, const Rivals& rivals) {
  const PartitionRecord* best = nullptr;
  SubstructuringFigures least;
  for (const PartitionRecord* record : rivals)
    if (const auto& solve = record->substructuring;
        solve && (best == nullptr || solve->iterations * solve->interface_unknowns <
                                         least.iterations * least.interface_unknowns)) {
      best = record;
      least = *solve;
    }
  return best == nullptr
             ? ""
             : fmt::format(" Substructuring does least work with {}: {} iterations on {} unknowns.",
                           label_of(best, chosen), least.iterations, least.interface_unknowns);
}

} // namespace

std::vector<Recommendation> recommend(std::span<const PartitionRecord> records) {
  std::vector<Recommendation> recommendations;
  for (const PartitionRecord& first : records) {
    Rivals rivals;
    for (const PartitionRecord& record : records)
      if (record.parts == first.parts)
        rivals.push_back(&record);
    if (rivals.front() != &first || rivals.size() < 2 || first.parts < 2)
      continue;
    const PartitionRecord* chosen = best_of(rivals);
    const std::string method = chosen->method.substr(0, chosen->method.find(Contestant::refinement_suffix));
    recommendations.push_back(
        {first.parts, method, chosen->is_refined, chosen->load,
         fmt::format("For {} parts of this mesh, choose Partition/Method = {}{} and Load = {}. {}{}",
                     first.parts, method, chosen->is_refined ? ", Refine = true" : "", chosen->load,
                     reasons_for(chosen, rivals), advice_for_substructuring(chosen, rivals))});
  }
  return recommendations;
}

} // namespace ashlar
