#include "adapt/siblings.h"

#include "base/by_dimension.h"
#include "base/threads.h"

namespace ashlar {
namespace {

/// A reference but for its series.
struct ReferenceHead {
  int degree;
  int size;
  BoxNorm norm;
  std::array<double, 8> hidden;
  int outer_degree;
  double modelling;
};

struct TreeNode {
  unsigned coarse_cell;
  int level;
  std::array<unsigned, 3> position;

  TreeNode parent() const {
    return {coarse_cell, level - 1, {position[0] / 2, position[1] / 2, position[2] / 2}};
  }
  int child_number() const {
    return static_cast<int>(position[0] % 2 + position[1] % 2 * 2 + position[2] % 2 * 4);
  }
  auto operator<=>(const TreeNode&) const = default;
};

struct Sibling {
  TreeNode place;
  double cost;
};

/// In the order in which they arrive.
std::vector<Reference> sent(const std::vector<Reference>& references, const Routing& routing,
                            const std::vector<int>& ranks, int dim, MPI_Comm communicator) {
  std::vector<ReferenceHead> heads;
  heads.reserve(references.size());
  for (const Reference& reference : references)
    heads.push_back({reference.degree, reference.size, reference.norm, reference.hidden,
                     reference.outer_degree, reference.modelling});
  std::vector<double> series;
  std::vector<int> counts(size_of(communicator));
  for (const int cell : routing.order()) {
    series.insert(series.end(), references[cell].series.begin(), references[cell].series.end());
    counts[ranks[cell]] += static_cast<int>(references[cell].series.size());
  }
  series = Exchange(counts, communicator).send(std::move(series));

  std::vector<Reference> arrived;
  for (auto next = series.begin(); const ReferenceHead& head : routing.send(heads)) {
    const auto first = std::exchange(next, next + kernels::power(head.size, dim));
    arrived.push_back({head.degree,
                       head.size,
                       head.norm,
                       head.hidden,
                       {first, next},
                       {},
                       head.outer_degree,
                       head.modelling});
  }
  return arrived;
}

} // namespace

template <int dim>
std::vector<int>
ask_siblings(const Skeleton<dim>& skeleton, const std::vector<std::vector<Reference>>& references,
             const std::vector<double>& costs, const std::function<int(const Siblings&)>& answer) {
  MPI_Comm communicator = skeleton.communicator();
  std::vector<Sibling> cells;
  std::vector<int> ranks;
  for (const CellIndex index : skeleton.owned_cells()) {
    const Cell<dim>& cell = skeleton.cell(index);
    cells.push_back({{cell.coarse_cell, cell.level, cell.position}, costs[index]});
    // p4est keeps siblings on one rank, which the 1D mesh does not.
    ranks.push_back(
        dim > 1 ? cell.forest_rank
                : static_cast<int>((cell.coarse_cell + cell.position[0] / 2) % size_of(communicator)));
  }
  const Routing routing(ranks, communicator);
  cells = routing.send(cells);
  std::vector<std::vector<Reference>> arrived;
  arrived.reserve(references.size());
  for (const std::vector<Reference>& list : references)
    arrived.push_back(sent(list, routing, ranks, dim, communicator));

  std::map<TreeNode, std::map<int, int>> children_of;
  for (int k = 0; k < std::ssize(cells); ++k)
    if (cells[k].place.level > 0)
      children_of[cells[k].place.parent()][cells[k].place.child_number()] = k;
  std::vector<int> answers(cells.size());
  std::vector<const std::map<int, int>*> families;
  for (const auto& [parent, children] : children_of)
    if (children.size() == 1 << dim)
      families.push_back(&children);
  for_each_task(families.size(), [&](std::size_t family) {
    const std::map<int, int>& children = *families[family];
    Siblings siblings{std::vector<std::vector<const Reference*>>(references.size())};
    for (const auto& [number, k] : children) {
      siblings.cost += cells[k].cost;
      for (std::size_t list = 0; list < references.size(); ++list)
        siblings.references[list].push_back(&arrived[list][k]);
    }
    const int result = answer(siblings);
    for (const auto& [number, k] : children)
      answers[k] = result;
  });
  return routing.reply(std::move(answers));
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::vector<int> ask_siblings(const Skeleton<dim>&, const std::vector<std::vector<Reference>>&,   \
                                         const std::vector<double>&,                                         \
                                         const std::function<int(const Siblings&)>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
