#include "base/by_dimension.h"
#include "solvers/smoother.h"

namespace ashlar {
namespace {

/// Of a box's matrix. The penalty on a face is Robin's a.
void fill_box_diagonal(int dim, const kernels::Line& line, const kernels::Box& box, double* diagonal) {
  const int n = line.size;
  std::array<std::array<double, kernels::longest_axis>, 3> ratios{};
  for (int i = 0; i < n; ++i) {
    double stiffness = 0;
    for (int j = 0; j < n; ++j)
      stiffness += line.mass(i, j) * line.stiffness(j, i);
    for (int axis = 0; axis < dim; ++axis) {
      const kernels::Box::Axis& terms = box.axes[axis];
      const double robin = i == 0 ? terms.faces[0].penalty : i == n - 1 ? terms.faces[1].penalty : 0;
      ratios[axis][i] = (terms.diffusion * stiffness + robin) / line.mass(i, i);
    }
  }
  for (int function = 0; function < kernels::power(n, dim); ++function) {
    double mass = 1;
    double ratio = box.reaction;
    for (int axis = 0, rest = function; axis < dim; ++axis, rest /= n) {
      mass *= line.mass(rest % n, rest % n);
      ratio += ratios[axis][rest % n];
    }
    diagonal[function] = mass * ratio;
  }
}

} // namespace

template <typename Number, int dim>
Relaxation<Number> relax_by_points(const BilinearForm<dim>& form, const std::vector<kernels::Box>& means) {
  const Space<dim>& space = form.space();
  std::vector<double> diagonal(space.owned_size());
  for (const CellIndex cell : space.skeleton().owned_cells())
    for (int c = 0; c < space.components(); ++c)
      fill_box_diagonal(dim, space.basis(cell).line(), means[cell * space.components() + c],
                        &diagonal[space.offset(cell, c)]);
  diagonal = form.unknowns().embedding()->diagonal_of(diagonal.data());

  std::vector<Number> inverses(diagonal.size());
  std::ranges::transform(diagonal, inverses.begin(), [](double entry) { return 1 / entry; });
  auto sizes = [diagonal = std::move(diagonal)] {
    std::vector<Number> roots(diagonal.size());
    std::ranges::transform(diagonal, roots.begin(), [](double entry) { return std::sqrt(entry); });
    return roots;
  };
  Relaxation<Number> relaxation{{}, std::move(sizes), 4, 16};
  relaxation.step = [inverses = std::move(inverses)](const typename Relaxation<Number>::Step& step) {
    const Number* const inverse = inverses.data();
    if (step.product == nullptr)
      for_each_entry(inverses.size(), [=](std::size_t i) {
        step.solution[i] = step.step[i] = step.scale * inverse[i] * step.load[i];
      });
    else
      for_each_entry(inverses.size(), [=](std::size_t i) {
        step.solution[i] += step.step[i] =
            step.keep * step.step[i] + step.scale * inverse[i] * (step.load[i] - step.product[i]);
      });
  };
  return relaxation;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Relaxation<float> relax_by_points(const BilinearForm<dim>&, const std::vector<kernels::Box>&);    \
  template Relaxation<double> relax_by_points(const BilinearForm<dim>&, const std::vector<kernels::Box>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
