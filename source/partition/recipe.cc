#include "partition/recipe.h"

#include "base/registry.h"
#include "partition/exchange.h"
#include "partition/partitioner.h"
#include "partition/refinement/multilevel.h"

namespace ashlar {
namespace {

bool is_held_to_imbalance(const Recipe& recipe) {
  return recipe.refines || Registry<Partitioner>::get(recipe.method).balance != Partitioner::Balance::own;
}

} // namespace

bool Recipe::trades_balance() const {
  return refines || Registry<Partitioner>::get(method).balance == Partitioner::Balance::traded;
}

std::optional<double> Recipe::allowed_imbalance(const CellGraph& graph, int parts) const {
  if (!is_held_to_imbalance(*this))
    return {};
  double heaviest = 0;
  double total = 0;
  for (const CellGraph::Node& node : graph.nodes) {
    heaviest = std::max(heaviest, node.load);
    total += node.load;
  }
  heaviest = reduced(heaviest, MPI_MAX, graph.communicator);
  total = reduced(total, MPI_SUM, graph.communicator);
  // The weights leave out by how much a cell outweighs a whole part.
  const double overweight = total > 0 ? std::max(0., heaviest / total * parts - 1) : 0;
  return std::max(imbalance, weigh(graph, {parts, imbalance}).imbalance()) + overweight;
}

std::vector<int> Recipe::cut(const CellGraph& graph, int parts,
                             const std::optional<std::vector<int>>& inherited) const {
  const Weights weights = weigh(graph, {parts, imbalance});
  std::vector<int> part_of_cell = Registry<Partitioner>::get(method).cut(graph, weights);
  if (!is_held_to_imbalance(*this))
    return part_of_cell;
  for (int& part : part_of_cell) // an app's method may use more parts than there are cells
    part %= weights.parts;
  part_of_cell = refinement::balanced(graph, weights, std::move(part_of_cell));
  return refines ? refinement::refined(graph, weights, std::move(part_of_cell), inherited) : part_of_cell;
}

} // namespace ashlar
