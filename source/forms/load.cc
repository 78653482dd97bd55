#include "forms/load.h"

#include "base/collective.h"
#include "forms/cell_liftings.h"
#include "space/cell_runs.h"

namespace ashlar {
namespace {

template <int dim>
void add_sources(const Form<dim>& form, const CellRun& cells, double* load,
                 std::vector<Production>* productions) {
  Samples<dim> samples;
  std::vector<double> source;
  for (const CellIndex index : cells) {
    const Cell<dim>& cell = form.skeleton().cell(index);
    if (!form.equation().has_source(cell))
      continue;
    samples.reinit(cell.map, Grid(dim, Rule::gauss(form.fine_points_in(index))));
    form.equation().sample_source(cell, samples, source);
    Production production;
    for (int q = 0; q < samples.size(); ++q) {
      source[q] *= samples.weight(q);
      production = {production.net + source[q], production.gross + std::abs(source[q])};
    }
    if (productions != nullptr)
      (*productions)[index] = production;
    samples.grid().integrate(form.space().basis(index), Grid::value, source.data(),
                             load + form.space().offset(index));
  }
}

template <int dim>
void add_boundary_data(const Form<dim>& form, const CellRun& cells, double* load) {
  FaceTerms<dim> terms(form);
  std::vector<double> integrand;
  for_each_boundary_face(form.skeleton(), cells, [&](const Face& face) {
    if (!form.acts_on(face))
      return;
    const FaceSide& side = face.both[0];
    terms.reinit(face);
    const std::span<const double> data = terms.boundary_data();
    const auto add = [&](int derivative, const auto& factor) {
      integrand.resize(terms.size());
      for (int q = 0; q < terms.size(); ++q)
        integrand[q] = factor(q) * data[q];
      terms.side(0).grid().integrate(form.space().basis(side.cell), derivative, integrand.data(),
                                     load + form.space().offset(side.cell));
    };
    if (!terms.has_jump()) {
      add(Grid::value, [&](int q) { return terms.weight(q); });
      return;
    }
    const std::span<const kernels::FacePoint> unit = terms.unit_terms();
    add(Grid::value, [&](int q) { return unit[q].penalty[0]; });
    for (int k = 0; k < dim; ++k)
      add(side.axis(k), [&](int q) { return -form.method().adjoint * unit[q].flux[0][k]; });
  });
}

/// The terms that the Dirichlet data make through the liftings, with the operator's sign.
template <int dim>
void add_lifted_data(const Form<dim>& form, kernels::Coefficients<double> terms) {
  CellLiftings<dim> liftings(form);
  const Skeleton<dim>& skeleton = form.skeleton();
  for (const CellIndex cell : skeleton.owned_cells()) {
    if (!form.is_lifted(cell) || std::ranges::none_of(skeleton.faces_of(cell), [&](HalfFace half) {
          return skeleton.faces()[half.face].at_boundary();
        }))
      continue;
    liftings.reinit(cell);
    liftings.take_data_jumps();
    liftings.evaluate(nullptr);
    liftings.integrate(terms.at(form.space().offset(cell)));
    for (const auto& part : liftings.parts())
      if (part.other)
        liftings.integrate_across(part, terms.at(form.space().offset(part.other->cell)));
  }
}

} // namespace

template <int dim>
Vector assemble_load(const Form<dim>& form, std::vector<Production>* productions) {
  if (productions != nullptr)
    productions->assign(form.skeleton().owned_count(), {});
  Vector load = form.space().zero();
  if (form.method().has_liftings()) {
    Traces<dim> traces(form.space());
    on_all_ranks(form.communicator(), [&] { add_lifted_data(form, traces.collect(load.begin())); });
    traces.deliver(load.begin());
    load *= -1;
  }
  on_all_ranks(form.communicator(), [&] {
    for_each_run(form.space(), [&](const CellRun& cells) {
      if (!form.scheme().unit_boundary)
        add_sources(form, cells, load.begin(), productions);
      add_boundary_data(form, cells, load.begin());
    });
  });
  return load;
}

template Vector assemble_load(const Form<1>&, std::vector<Production>*);
template Vector assemble_load(const Form<2>&, std::vector<Production>*);
template Vector assemble_load(const Form<3>&, std::vector<Production>*);

} // namespace ashlar
