#include "adapt/cross_points.h"

#include "base/collective.h"
#include "space/vertex_patches.h"

namespace ashlar {
namespace {

/// Up to this R the estimate's own allowance for a slowly falling series covers the corner.
constexpr double harmless_contrast = 7;

/// From a cell to the best conductor at one of its vertices.
struct Path {
  /// Infinite for a Dirichlet face.
  double goal = 0;
  /// Tells equal conductors apart, and is the same on any ranks.
  std::array<unsigned, 5> goal_cell{};
  /// The worst conductor on the way.
  double bottleneck = 0;

  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler's own
  auto operator<=>(const Path&) const = default;
};

template <int dim>
std::vector<double> central_diffusions(const Form<dim>& form) {
  std::vector<double> diffusions(form.skeleton().cell_count());
  on_all_ranks(form.communicator(), [&] {
    Samples<dim> samples;
    std::vector<Coefficients<dim>> coefficients;
    const Grid grid(dim, Rule::point(0.499)); // a coefficient may be singular at the centre
    for (const CellIndex cell : form.skeleton().all_cells()) {
      samples.reinit(form.skeleton().cell(cell).map, grid);
      form.equation().sample(form.skeleton().cell(cell), samples, coefficients);
      diffusions[cell] = trace(coefficients[0].diffusion);
    }
  });
  return diffusions;
}

} // namespace

template <int dim>
std::vector<double> cross_point_contrasts(const Form<dim>& form) {
  const Skeleton<dim>& skeleton = form.skeleton();
  std::vector<double> largest(skeleton.owned_count(), 1);
  if (dim == 1 || form.survey().extremes().contrast < harmless_contrast)
    return largest;

  const std::vector<double> diffusions = central_diffusions(form);
  AtVertices<dim, Path> paths(skeleton.cell_count());
  for (const CellIndex index : skeleton.owned_cells()) {
    const Cell<dim>& cell = skeleton.cell(index);
    const auto [i, j, k] = cell.position;
    paths[index].fill(
        {diffusions[index], {cell.coarse_cell, unsigned(cell.level), i, j, k}, diffusions[index]});
  }
  for (const Face& face : skeleton.faces())
    if (const FaceSide& side = face.both[0];
        face.at_boundary() && form.condition_at(face).kind == BoundaryKind::dirichlet)
      for (int corner = 0; corner < 1 << (dim - 1); ++corner)
        paths[side.cell][vertex_at(dim, side, corner).value()] = {
            std::numeric_limits<double>::infinity(), {}, diffusions[side.cell]};
  spread_around_vertices<dim, Path>(skeleton, paths, [&](CellIndex cell, Path& own, Path offered) {
    offered.bottleneck = std::min(offered.bottleneck, diffusions[cell]);
    return std::exchange(own, std::max(own, offered)) < offered;
  });

  AtVertices<dim, double> contrasts(skeleton.cell_count());
  for (const CellIndex cell : skeleton.owned_cells())
    std::ranges::transform(paths[cell], contrasts[cell].begin(),
                           [&](const Path& path) { return diffusions[cell] / path.bottleneck; });
  spread_around_vertices<dim, double>(skeleton, contrasts, [](CellIndex, double& own, double offered) {
    return std::exchange(own, std::max(own, offered)) < offered;
  });
  for (const CellIndex cell : skeleton.owned_cells())
    largest[cell] = std::ranges::max(contrasts[cell]);
  return largest;
}

/// Fitted to the checkerboard, whose flux is √R by Keller's duality, and to Kellogg's solution.
double cross_point_factor(double contrast, bool counts_jumps) {
  return std::max(counts_jumps ? std::sqrt(contrast) / 7
                               : 1 + 0.8 * (std::sqrt(contrast) - std::sqrt(harmless_contrast)),
                  1.);
}

template std::vector<double> cross_point_contrasts(const Form<1>&);
template std::vector<double> cross_point_contrasts(const Form<2>&);
template std::vector<double> cross_point_contrasts(const Form<3>&);

} // namespace ashlar
