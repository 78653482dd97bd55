#include "partition/by_name.h"

#include "base/collective.h"
#include "base/registry.h"
#include "partition/loads.h"
#include "partition/partitioner.h"
#include "partition/quality.h"
#include "partition/recipe.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace ashlar::partitioning {
namespace {

template <typename Plugin>
std::vector<std::string> names_of() {
  std::vector<std::string> names;
  for (const Choice& choice : Registry<Plugin>::choices())
    names.push_back(choice.name);
  return names;
}

template <typename Plugin>
const Plugin& plugin_named(const std::string& name, std::string_view kind) {
  try {
    return Registry<Plugin>::get(name);
  } catch (const std::out_of_range&) {
    throw InputError(fmt::format("there is no {} '{}'; choose one of {}", kind, name,
                                 fmt::join(names_of<Plugin>(), ", ")));
  }
}

int checked_part_count(unsigned int n_parts) {
  if (n_parts < 1 || n_parts > most_parts)
    throw InputError(fmt::format("a partition has 1 to {} parts, not {}", most_parts, n_parts));
  return static_cast<int>(n_parts);
}

} // namespace

std::vector<std::string> method_names() {
  return names_of<Partitioner>();
}

std::vector<std::string> load_names() {
  return names_of<Load>();
}

double load_of(const std::string& load, const CellFacts& cell) {
  if (cell.dim < 1 || cell.dim > 3 || cell.degree < 0)
    throw InputError(fmt::format("a load needs a dimension from 1 to 3 and a degree from 0, not {} and {}",
                                 cell.dim, cell.degree));
  return plugin_named<Load>(load, "load").of_cell(cell);
}

std::vector<unsigned int> partition(const CellGraph& graph, unsigned int n_parts,
                                    const AdditionalData& data) {
  plugin_named<Partitioner>(data.method, "partitioner");
  if (!is_valid_imbalance(data.imbalance))
    throw InputError(fmt::format("an imbalance is from 1 to {}, not {}", most_imbalance, data.imbalance));
  const std::vector<int> parts =
      Recipe{data.method, data.imbalance, data.refine}.cut(graph, checked_part_count(n_parts));
  return {parts.begin(), parts.end()};
}

Quality assess(const CellGraph& graph, const std::vector<unsigned int>& parts, unsigned int n_parts) {
  on_all_ranks(graph.communicator, [&] {
    if (parts.size() != graph.nodes.size())
      throw InputError(fmt::format("{} cells need as many parts, not {}", graph.nodes.size(), parts.size()));
    for (const unsigned int part : parts)
      if (part >= n_parts)
        throw InputError(fmt::format("a cell is in part {}, but there are only {} parts", part, n_parts));
  });
  return ashlar::assess(graph, std::vector<int>(parts.begin(), parts.end()), checked_part_count(n_parts));
}

} // namespace ashlar::partitioning
