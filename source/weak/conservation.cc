#include "weak/conservation.h"

#include "base/by_dimension.h"
#include "space/projection.h"
#include "weak/site.h"

namespace ashlar {
namespace {

/// Calls `visit(cell, its samples)`.
template <int dim, typename Visit>
void for_each_rule(const Space<dim>& space, const Visit& visit) {
  Samples<dim> samples;
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    samples.reinit(space.skeleton().cell(cell).map, Grid(dim, Rule::gauss(points_for(space.degree(cell)))));
    visit(cell, samples);
  }
}

template <int dim>
double cell_integral(const Space<dim>& space, CellIndex cell, Samples<dim>& samples, const Vector& function) {
  const auto values = samples.values(space.basis(cell), function.begin() + space.offset(cell));
  return std::inner_product(values.begin(), values.end(), samples.weights().begin(), 0.);
}

template <int dim>
double unit_measure(const Space<dim>& space, CellIndex cell) {
  return std::pow(space.skeleton().cell(cell).map.width(), dim);
}

} // namespace

template <int dim>
double integral_of(const Space<dim>& space, const Vector& function) {
  double sum = 0;
  for_each_rule(space, [&](CellIndex cell, Samples<dim>& samples) {
    sum += cell_integral(space, cell, samples, function);
  });
  return mpi::sum(sum, space.communicator());
}

template <int dim>
bool is_all_affine(const Space<dim>& space) {
  const Skeleton<dim>& skeleton = space.skeleton();
  bool has_other = false;
  for (const CellIndex cell : skeleton.owned_cells())
    has_other = has_other || !skeleton.domain().map(skeleton.cell(cell).coarse_cell).is_affine();
  return !mpi::logical_or(has_other, space.communicator());
}

template <int dim>
Vector density_of(const Space<dim>& space, const Vector& function) {
  Vector density = space.zero();
  std::vector<double> weighted;
  std::vector<double> series;
  for_each_rule(space, [&](CellIndex cell, Samples<dim>& samples) {
    const auto values = samples.values(space.basis(cell), function.begin() + space.offset(cell));
    weighted.resize(values.size());
    for (int q = 0; q < samples.size(); ++q)
      weighted[q] = values[q] * samples.weight(q) / unit_measure(space, cell);
    const Basis& legendre = Basis::legendre(space.degree(cell));
    series.assign(space.size(cell), 0);
    samples.grid().integrate(legendre, Grid::value, weighted.data(), series.data());
    project_cell(dim, legendre, series.data(), space.basis(cell), density.begin() + space.offset(cell));
  });
  return density;
}

template <int dim>
void restore_integrals(const Space<dim>& space, const Vector& density, Vector& function) {
  const Vector one = space.one();
  for_each_rule(space, [&](CellIndex cell, Samples<dim>& samples) {
    double wanted = 0;
    for (int q = 0;
         const double value : samples.values(space.basis(cell), density.begin() + space.offset(cell)))
      wanted += value * samples.unit_weight(q++) * unit_measure(space, cell);
    const double shift = (wanted - cell_integral(space, cell, samples, function)) / samples.measure();
    for (std::size_t i = space.offset(cell); i < space.offset(cell + 1); ++i)
      function.local_element(i) += shift * one.local_element(i);
  });
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template double integral_of(const Space<dim>&, const Vector&);                                             \
  template bool is_all_affine(const Space<dim>&);                                                            \
  template Vector density_of(const Space<dim>&, const Vector&);                                              \
  template void restore_integrals(const Space<dim>&, const Vector&, Vector&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
