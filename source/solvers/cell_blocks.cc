#include "base/by_dimension.h"
#include "basis/dense.h"
#include "solvers/smoother.h"

namespace ashlar {
namespace {

constexpr double large_excess = 2.5;

/// The mean of the faces' penalties, over those that a box needs.
template <int dim>
double penalty_excess(const Space<dim>& space, const std::vector<kernels::Box>& means) {
  double sum = 0;
  for (std::size_t k = 0; k < means.size(); ++k) {
    const int degree = space.degree(k / space.components());
    for (const kernels::Box::Axis& axis : std::span(means[k].axes).first(dim))
      for (const kernels::BoxFace& face : axis.faces)
        if (const double share = std::abs(face.own_flux) / axis.diffusion; share > 0.1)
          sum += face.penalty / (4 * share * std::abs(face.own_flux) * degree * (degree + 1));
  }
  return mpi::sum(sum, space.communicator()) /
         (2. * dim * space.components() * space.skeleton().global_count());
}

/// With one degree, the continuous functions take all that a large penalty hides from the blocks. With
/// several, some with tiny jumps remain, and only steps that grow with the penalty's root keep the iterations
/// level.
template <int dim>
int smoothing_steps(const Space<dim>& space, double excess) {
  if (space.lowest_degree() < space.highest_degree())
    return static_cast<int>(std::clamp(std::round(3.3 * std::sqrt(excess)), 5., 300.));
  const bool hangs = std::ranges::any_of(space.skeleton().faces(),
                                         [](const Face& face) { return !face.across(0).is_whole(); });
  return mpi::logical_or(hangs, space.communicator()) ? 5 : 3;
}

/// A face's terms over the diffusion along its axis, rounded so that few distinct 1D problems arise.
struct RoundedFace {
  double share = 0;
  double penalty = 0;

  RoundedFace(const kernels::BoxFace& face, double diffusion, int degree) {
    if (face.penalty <= 0)
      return;
    share = std::round(16 * std::abs(face.own_flux) / diffusion) / 16;
    // Averaging and rounding must not leave the block indefinite.
    penalty = std::max(face.penalty / diffusion, 1.2 * share * share * degree * (degree + 1));
    penalty = std::exp2(std::round(8 * std::log2(penalty)) / 8);
  }
  auto operator<=>(const RoundedFace&) const = default;
};

const Eigenpairs& line_eigenpairs(const Basis& basis, const kernels::Box::Axis& axis) {
  using Faces = std::array<RoundedFace, 2>;
  static const Memo<std::pair<const Basis*, Faces>, Eigenpairs> known;
  const Faces faces{
      {{axis.faces[0], axis.diffusion, basis.degree()}, {axis.faces[1], axis.diffusion, basis.degree()}}};
  return known.get({&basis, faces}, [&] {
    const kernels::Line& line = basis.line();
    Matrix matrix = line.mass.matrix() * line.stiffness.matrix();
    const auto& [values, slopes] = line.ends;
    for (const int end : {0, 1})
      for (int i = 0; i < line.size; ++i)
        for (int j = 0; j < line.size; ++j)
          matrix(i, j) += faces[end].penalty * values(end, i) * values(end, j) -
                          (end == 0 ? -1 : 1) * faces[end].share *
                              (values(end, i) * slopes(end, j) + slopes(end, i) * values(end, j));
    Eigenpairs pairs = eigenpairs(matrix, line.mass.matrix());
    for (double& value : pairs.values)
      value = std::max(value, 0.);
    return pairs;
  });
}

} // namespace

template <typename Number, int dim>
Relaxation<Number> relax_by_cells(const BilinearForm<dim>& form, const std::vector<kernels::Box>& means) {
  const auto inverses = std::make_shared<kernels::CellInverses<Number>>(dim);
  const Space<dim>& space = form.space();
  std::vector<double> cell_sizes;
  for (int k = 0; const kernels::Box& box : means) {
    const CellIndex cell = k / space.components();
    const int component = k++ % space.components();
    std::array<typename kernels::CellInverses<Number>::Axis, dim> axes;
    double lowest = box.reaction;
    double typical = box.reaction;
    for (int axis = 0; axis < dim; ++axis) {
      axes[axis] = {&line_eigenpairs(space.basis(cell), box.axes[axis]), box.axes[axis].diffusion};
      lowest += axes[axis].scale * axes[axis].pairs->values.front();
      typical += axes[axis].scale * axes[axis].pairs->values.back();
    }
    const bool is_singular = lowest < 1e-12 * typical; // a lone cell that only an anchor holds
    inverses->add(space.offset(cell, component), axes, box.reaction + (is_singular ? axes[0].scale : 0));
    cell_sizes.push_back(std::sqrt(typical));
  }
  auto sizes = [&space, cell_sizes = std::move(cell_sizes)] {
    std::vector<Number> all;
    all.reserve(space.owned_size());
    for (std::size_t k = 0; k < cell_sizes.size(); ++k)
      all.insert(all.end(), space.component_size(k / space.components()), static_cast<Number>(cell_sizes[k]));
    return all;
  };
  const double excess = penalty_excess(space, means);
  const int steps = smoothing_steps(space, excess);
  return {[inverses](const auto& step) { inverses->apply(step); }, std::move(sizes), steps,
          6 + 0.58 * steps * steps, excess > large_excess};
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Relaxation<float> relax_by_cells(const BilinearForm<dim>&, const std::vector<kernels::Box>&);     \
  template Relaxation<double> relax_by_cells(const BilinearForm<dim>&, const std::vector<kernels::Box>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
