#include "forms/quantities.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "forms/cell_liftings.h"
#include "space/cell_runs.h"

namespace ashlar {
namespace {

/// What the face's terms give when tested with 1, but for the flux that convection carries.
template <int dim>
double unlifted_flux(const Form<dim>& form, const Face& face, const DiscreteFunction<dim>& u,
                     FaceTerms<dim>& terms) {
  const FaceSide& side = face.both[0];
  const Basis& basis = form.space().basis(side.cell);
  terms.reinit(face);
  const std::span<const double> data = terms.boundary_data();
  const std::span<const double> values = terms.side(0).values(basis, u.on(side.cell));
  double sum = 0;
  if (!terms.has_jump()) {
    for (int q = 0; q < terms.size(); ++q)
      sum += terms.weight(q) * (terms[q].penalty * values[q] - data[q]);
    return sum;
  }

  const std::span<const kernels::FacePoint> unit = terms.unit_terms();
  for (int q = 0; q < terms.size(); ++q)
    sum += (unit[q].penalty[0] - terms.weight(q) * terms[q].inflow[0]) * (values[q] - data[q]);
  std::vector<double> derivatives(terms.size());
  for (int k = 0; k < dim; ++k) {
    terms.side(0).grid().evaluate(basis, side.axis(k), u.on(side.cell), derivatives.data());
    for (int q = 0; q < terms.size(); ++q)
      sum -= form.method().consistency * unit[q].flux[0][k] * derivatives[q];
  }
  return sum;
}

template <int dim>
double lifted_flux(const Face& face, const DiscreteFunction<dim>& u, CellLiftings<dim>& liftings) {
  const CellIndex cell = face.both[0].cell;
  std::vector<double> rows(u.space().size(cell));
  liftings.reinit(cell);
  liftings.take_jumps(u);
  liftings.evaluate(u.on(cell));
  liftings.integrate(rows.data());
  for (const auto& part : liftings.parts())
    if (part.face == &face)
      return std::reduce(part.flux.begin(), part.flux.end());
  return 0;
}

} // namespace

template <int dim>
Vector basis_integrals(const Space<dim>& space) {
  Vector integrals = space.zero();
  for_each_run(space, [&](const CellRun& cells) {
    Samples<dim> samples;
    for (const CellIndex cell : cells) {
      const CellMap<dim>& map = space.skeleton().cell(cell).map;
      samples.reinit(
          map, Grid(dim, Rule::gauss(map.is_affine() ? space.degree(cell) / 2 + 1 : space.degree(cell) + 2)));
      samples.grid().integrate(space.basis(cell), Grid::value, samples.weights().data(),
                               integrals.begin() + space.offset(cell));
    }
  });
  return integrals;
}

template <int dim>
std::vector<double> face_fluxes(const Form<dim>& form, const DiscreteFunction<dim>& u) {
  std::vector<double> fluxes(form.skeleton().faces().size());
  on_all_ranks(form.communicator(), [&] {
    FaceTerms<dim> terms(form);
    CellLiftings<dim> liftings(form);
    for (std::size_t k = 0; k < fluxes.size(); ++k)
      if (const Face& face = form.skeleton().faces()[k]; face.at_boundary())
        fluxes[k] = unlifted_flux(form, face, u, terms) +
                    (form.is_lifted(face.both[0].cell) ? lifted_flux(face, u, liftings) : 0);
  });
  return fluxes;
}

template <int dim>
std::vector<std::pair<std::string, double>> boundary_fluxes(const Skeleton<dim>& skeleton,
                                                            std::span<const double> of_faces) {
  const Labels& labels = skeleton.domain().boundaries();
  std::vector<double> sums(labels.all.size());
  std::vector<unsigned> faces(labels.all.size());
  for (std::size_t k = 0; k < of_faces.size(); ++k)
    if (const Face& face = skeleton.faces()[k]; face.at_boundary())
      for (const int label : labels.regions[face.region]) {
        sums[label] += of_faces[k];
        faces[label] = 1;
      }
  mpi::sum(sums, skeleton.communicator(), sums);
  mpi::max(faces, skeleton.communicator(), faces);

  std::vector<std::pair<std::string, double>> fluxes;
  for (std::size_t label = 0; label < sums.size(); ++label)
    if (faces[label] > 0) // periodic sides have none
      fluxes.emplace_back(labels.all[label].title(), sums[label]);
  return fluxes;
}

template <int dim>
double energy_of(const Form<dim>& form, const Vector& function) {
  const Space<dim>& space = form.space();
  double energy = 0;
  on_all_ranks(form.communicator(), [&] {
    Samples<dim> samples;
    FaceTerms<dim> terms(form);
    std::vector<Coefficients<dim>> coefficients;
    for (const CellIndex cell : form.skeleton().owned_cells()) {
      const double* const on_cell = function.begin() + space.offset(cell);
      samples.reinit(form.skeleton().cell(cell).map, Grid(dim, Rule::gauss(space.basis(cell).size())));
      form.equation().sample(form.skeleton().cell(cell), samples, coefficients);
      const auto values = samples.values(space.basis(cell), on_cell);
      const auto gradients = samples.gradients(space.basis(cell), on_cell);
      for (int q = 0; q < samples.size(); ++q)
        energy += samples.weight(q) * (gradients[q] * (coefficients[q].diffusion * gradients[q]) +
                                       std::max(coefficients[q].reaction, 0.) * values[q] * values[q]);
      for_each_boundary_face(form.skeleton(), {cell, cell + 1}, [&](const Face& face) {
        if (form.condition_at(face).kind != BoundaryKind::robin)
          return;
        terms.reinit(face);
        const auto traces = terms.side(0).values(space.basis(cell), on_cell);
        for (int q = 0; q < terms.size(); ++q)
          energy += terms.weight(q) * std::max(terms[q].penalty, 0.) * traces[q] * traces[q];
      });
    }
  });
  return mpi::sum(energy, form.communicator());
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Vector basis_integrals(const Space<dim>&);                                                        \
  template std::vector<double> face_fluxes(const Form<dim>&, const DiscreteFunction<dim>&);                  \
  template std::vector<std::pair<std::string, double>> boundary_fluxes(const Skeleton<dim>&,                 \
                                                                       std::span<const double>);             \
  template double energy_of(const Form<dim>&, const Vector&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
