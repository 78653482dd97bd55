#include "adapt/local_problem.h"

#include "basis/basis.h"
#include "basis/dense.h"
#include "basis/family.h"
#include "space/entities.h"

namespace ashlar {
namespace {

struct Modes {
  std::vector<double> eigenvalues;
  /// Their Legendre series, as columns. Those that the held ends leave out are zero.
  kernels::Factor series;
};

const Modes& modes_of(int size, bool holds_lower, bool holds_upper) {
  static const Memo<std::tuple<int, bool, bool>, Modes> known;
  return known.get({size, holds_lower, holds_upper}, [&] {
    const Basis& legendre = Basis::legendre(size - 1);
    const kernels::Factor& all = legendre.projection_from(Basis::get(hierarchical_family, size - 1));
    const int first = holds_lower ? 1 : 0;
    const int count = size - first - (holds_upper ? 1 : 0);
    const Matrix free(size, count, [&](int i, int j) { return all(i, first + j); });
    Eigenpairs pairs =
        eigenpairs(free.transposed() * legendre.line().stiffness.matrix() * free, free.transposed() * free);
    if (count == size)
      pairs.values[0] = 0;
    pairs.values.resize(size, 1);
    const Matrix series = free * pairs.vectors;
    return Modes{pairs.values,
                 Matrix(size, size, [&](int i, int j) { return j < count ? series(i, j) : 0; })};
  });
}

/// A mode's residual, with its passing part weighed as if the mode had the stiffness that it has a `share`
/// of.
double relieved(double residual, double passing, double share) {
  const double size = std::hypot(residual - passing, std::sqrt(share) * passing);
  return std::copysign(std::min(std::abs(residual), size), residual);
}

} // namespace

bool LocalProblem::is_stiff(int axis) const {
  return norm.stiffness[axis] > stiff_axis_ratio * std::ranges::min(std::span(norm.stiffness).first(dim));
}

/// Convection makes a mode's response smaller, and leaves its energy norm as it is.
double LocalProblem::solve(double* residual, double* passing) const {
  const kernels::Shape shape = kernels::cube(size, dim);
  std::array<const Modes*, 3> modes{};
  for (int axis = 0; axis < dim; ++axis) {
    modes[axis] = &modes_of(size, is_held[2 * axis], is_held[2 * axis + 1]);
    kernels::contract(modes[axis]->series.backward(), axis, shape, residual, residual);
    if (passing != nullptr)
      kernels::contract(modes[axis]->series.backward(), axis, shape, passing, passing);
  }

  const double stiffest = std::ranges::max(norm.stiffness);
  double energy = 0;
  double* term = residual;
  for (int k = 0; k < shape[2]; ++k)
    for (int j = 0; j < shape[1]; ++j)
      for (int i = 0; i < shape[0]; ++i, ++term) {
        double stiffness = 0;
        double transport = 0;
        for (int axis = 0; axis < dim; ++axis) {
          const double eigenvalue = modes[axis]->eigenvalues[std::array{i, j, k}[axis]];
          stiffness += norm.stiffness[axis] * eigenvalue;
          transport += drift[axis] * drift[axis] * eigenvalue;
        }
        // The constant has no stiffness. Its residual is zero but for quadrature and the solver's error.
        stiffness = norm.mass + (stiffness > 0 ? stiffness : 10 * stiffest);
        if (passing != nullptr && stiffness < stiffest)
          *term = relieved(*term, passing[term - residual], stiffness / stiffest);
        *term /= transport > 0 ? std::hypot(stiffness, std::sqrt(transport)) : stiffness;
        energy += stiffness * *term * *term;
      }

  for (int axis = 0; axis < dim; ++axis)
    kernels::contract(modes[axis]->series.forward(), axis, shape, residual, residual);
  return energy;
}

/// The interpolant cuts off the series in the hierarchical basis.
void LocalProblem::equilibrate(std::span<const int> degrees, double* residual) const {
  const Basis& legendre = Basis::legendre(size - 1);
  const Basis& hierarchical = Basis::get(hierarchical_family, size - 1);
  kernels::contract_all(legendre.projection_from(hierarchical).backward(), dim, residual);
  for (int function = 0; function < kernels::power(size, dim); ++function) {
    const std::array index{function % size, function / size % size, function / size / size};
    int degree = 0;
    for (const int i : index)
      degree = std::max(degree, i == 0 || i == size - 1 ? 0 : i + 1);
    if (degree <= degrees[Entity::of_function(dim, index, size - 1).number()])
      residual[function] = 0;
  }
  kernels::contract_all(hierarchical.projection_from(legendre).backward(), dim, residual);
}

} // namespace ashlar
