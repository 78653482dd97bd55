#include "space/dirichlet_values.h"

#include "base/collective.h"
#include "basis/family.h"
#include "space/grid.h"
#include "space/projection.h"

#include <deal.II/lac/solver_cg.h>

namespace ashlar {
namespace {

const Basis& hierarchical(int degree) {
  return Basis::get(hierarchical_family, degree);
}

/// From values at n Gauss points to the interpolant's end values and its bubbles up to that degree. No point
/// lies on a vertex, where data may be singular.
const kernels::Factor& truncated_interpolation(int n, int degree) {
  static const Memo<std::pair<int, int>, kernels::Factor> known;
  return known.get({n, degree}, [&] {
    const kernels::Factor& full = hierarchical(n - 1).projection_from(Basis::gauss_deltas(n));
    return kernels::Matrix(degree + 1, n, [&](int i, int q) {
      return full(i == degree ? n - 1 : i, q) * Rule::gauss(n).weights[q];
    });
  });
}

} // namespace

template <int dim>
DirichletValues<dim>::DirichletValues(Unknowns<dim> free)
    : free_(std::move(free)), fixed_(free_.space(), *free_.entities(), hierarchical_family, true) {
  const Space<dim>& space = free_.space();
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    bool is_reached = false;
    for (std::size_t i = space.offset(cell); i < space.offset(cell + 1) && !is_reached; ++i)
      fixed_.for_each_in(i, [&](int, double) { is_reached = true; });
    if (is_reached)
      reached_.push_back(cell);
  }
}

template <int dim>
Vector DirichletValues<dim>::extension(const Data& data) const {
  const Space<dim>& space = free_.space();
  std::vector<double> sums(space.owned_size());
  std::vector<double> counts(sums.size());
  on_all_ranks(space.communicator(), [&] {
    for (const Face& face : space.skeleton().faces())
      if (face.at_boundary())
        add_data(face, data, sums, counts);
  });
  fixed_.apply(fit(sums, counts).begin(), sums.data());

  Vector function = space.zero();
  for (const CellIndex cell : reached_)
    for (int c = 0; c < space.components(); ++c)
      project_cell(dim, hierarchical(space.degree(cell)), &sums[space.offset(cell, c)], space.basis(cell),
                   function.begin() + space.offset(cell, c));
  function -= free_.function_of(free_.of(function));
  return function;
}

template <int dim>
void DirichletValues<dim>::add_data(const Face& face, const Data& data, std::vector<double>& sums,
                                    std::vector<double>& counts) const {
  const Space<dim>& space = free_.space();
  const FaceSide& side = face.both[0];
  const int degree = space.degree(side.cell);
  const int n = (degree + 5) / 2 * 2;
  const std::span<const double> values = data(face, n);
  std::vector<double> coefficients(values.size() / space.components());
  std::vector<double> next(coefficients.size());
  for (int c = 0; c < space.components() && !values.empty(); ++c) {
    for (std::size_t q = 0; q < coefficients.size(); ++q)
      coefficients[q] = values[q * space.components() + c];
    kernels::Shape shape = kernels::cube(n, dim - 1);
    for (int k = 0; k + 1 < dim; ++k, coefficients.swap(next))
      shape = kernels::contract(truncated_interpolation(n, degree).forward(), k, shape, coefficients.data(),
                                next.data());
    for (std::size_t k = 0; const int index : functions_on(dim, hierarchical(degree), side)) {
      sums[space.offset(side.cell, c) + index] += coefficients[k++];
      ++counts[space.offset(side.cell, c) + index];
    }
  }
}

/// Solves Eᵀ counts E x = Eᵀ sums by CG around the diagonal, which is all there is unless entities hang.
template <int dim>
Vector DirichletValues<dim>::fit(const std::vector<double>& sums, const std::vector<double>& counts) const {
  struct Map {
    std::function<void(Vector& result, const Vector& source)> vmult;
  };
  const std::vector<double> diagonal = fixed_.diagonal_of(counts.data());
  std::vector<double> coefficients(sums.size());
  const Map matrix{[&](Vector& result, const Vector& source) {
    fixed_.apply(source.begin(), coefficients.data());
    std::ranges::transform(coefficients, counts, coefficients.begin(), std::multiplies{});
    fixed_.apply_transposed(coefficients.data(), result.begin());
  }};
  const Map jacobi{[&](Vector& result, const Vector& source) {
    std::ranges::transform(source, diagonal, result.begin(), std::divides{});
  }};

  Vector unknowns(std::make_shared<mpi::Partitioner>(diagonal.size(), 0, free_.space().communicator()));
  Vector load = unknowns;
  fixed_.apply_transposed(sums.data(), load.begin());
  constexpr int most_steps = 500;
  dealii::IterationNumberControl control(most_steps, 1e-15 * load.l2_norm(), false, false);
  dealii::PrimitiveVectorMemory<Vector> memory;
  dealii::SolverCG<Vector>(control, memory).solve(matrix, unknowns, load, jacobi);
  return unknowns;
}

template class DirichletValues<1>;
template class DirichletValues<2>;
template class DirichletValues<3>;

} // namespace ashlar
