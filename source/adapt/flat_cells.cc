#include "adapt/flat_cells.h"

#include "base/by_dimension.h"

namespace ashlar {
namespace {

/// A wave fades across a stack within about its own length, which is a cell's over the degree. One cell more
/// is tied to the others for each time that the aspect ratio holds this.
constexpr double aspect_per_cell = 30;
constexpr int longest_reach = 64;

/// The level and the degree that a cell's neighbours should have at least.
struct Demand {
  int level = 0;
  int degree = 0;
  /// How many more cells it passes through.
  int reach = 0;

  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler's own
  auto operator<=>(const Demand&) const = default;
};

int reach_across(int dim, const BoxNorm& norm, int axis) {
  const double aspect =
      std::sqrt(norm.stiffness[axis] / std::ranges::min(std::span(norm.stiffness).first(dim)));
  return static_cast<int>(std::min<double>(aspect / aspect_per_cell, longest_reach));
}

int highest_child_degree(int dim, const Refinement& refinement) {
  int degree = 0;
  for (int child = 0; child < 1 << dim; ++child)
    degree = std::max(degree, refinement.degree_of(child));
  return degree;
}

} // namespace

template <int dim>
void refine_stacks_alike(const Skeleton<dim>& skeleton, const std::vector<Reference>& references,
                         std::vector<Refinement>& refinements) {
  std::vector<Demand> demands(skeleton.cell_count());
  int farthest = 0;
  for (const CellIndex cell : skeleton.owned_cells()) {
    int reach = 0;
    for (int axis = 0; axis < dim; ++axis)
      reach = std::max(reach, reach_across(dim, references[cell].norm, axis));
    if (reach == 0)
      continue;
    Refinement& refinement = refinements[cell];
    const int present = references[cell].degree;
    refinement.merged_degree = 0;
    refinement.degree = std::max(refinement.degree, present);
    refinement.child_degrees.fill(std::max(highest_child_degree(dim, refinement), present - 1));
    if (refinement.split || refinement.degree > present)
      demands[cell] = {skeleton.cell(cell).level + (refinement.split ? 1 : 0),
                       refinement.split ? refinement.degree_of(0) : refinement.degree, reach};
    farthest = std::max(farthest, demands[cell].reach);
  }

  for (int step = mpi::max(farthest, skeleton.communicator()); step > 0; --step) {
    skeleton.halo().share(demands);
    const std::vector<Demand> before = demands;
    for (const CellIndex cell : skeleton.owned_cells())
      for (const HalfFace half : skeleton.faces_of(cell)) {
        const Face& face = skeleton.faces()[half.face];
        const Demand& offered = before[face.across(half.side).cell];
        if (offered.reach > 0 &&
            reach_across(dim, references[cell].norm, face.both[half.side].normal_axis()) > 0)
          demands[cell] = std::max(demands[cell], {offered.level, offered.degree, offered.reach - 1});
      }
  }

  for (const CellIndex cell : skeleton.owned_cells()) {
    const Demand& demand = demands[cell];
    Refinement& refinement = refinements[cell];
    if (demand.level == skeleton.cell(cell).level)
      refinement.degree = std::max(refinement.degree, demand.degree);
    if (demand.level > skeleton.cell(cell).level) {
      refinement.split = true;
      refinement.child_degrees.fill(demand.degree);
    }
  }
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template void refine_stacks_alike(const Skeleton<dim>&, const std::vector<Reference>&,                     \
                                    std::vector<Refinement>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
