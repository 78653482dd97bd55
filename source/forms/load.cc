#include "forms/load.h"

#include "base/collective.h"
#include "forms/cell_liftings.h"
#include "space/cell_runs.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

template <int dim>
void add_sources(const Form<dim>& form, const CellRun& cells, double* load) {
  Samples<dim> samples;
  std::vector<double> source;
  for (const CellIndex index : cells) {
    const Cell<dim>& cell = form.skeleton().cell(index);
    if (!form.equation().has_source(cell))
      continue;
    samples.reinit(cell.map, Grid(dim, Rule::gauss(form.fine_points_in(index))));
    form.equation().sample_source(cell, samples, source);
    for (int q = 0; q < samples.size(); ++q)
      source[q] *= samples.weight(q);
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

/// Integrals of data, with what two rules disagree by.
struct Balance {
  double net = 0;
  double gross = 0;
  double doubt = 0;

  /// `sample(n)` returns the weighted values on a rule with n points.
  void add(int n, const std::function<std::vector<double>(int)>& sample) {
    const std::vector<double> rough = sample(n);
    const std::vector<double> fine = sample(n + 4);
    const double sum = std::reduce(fine.begin(), fine.end());
    net += sum;
    doubt += std::abs(sum - std::reduce(rough.begin(), rough.end()));
    for (const double value : fine)
      gross += std::abs(value);
  }
};

} // namespace

template <int dim>
Vector assemble_load(const Form<dim>& form) {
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
        add_sources(form, cells, load.begin());
      add_boundary_data(form, cells, load.begin());
    });
  });
  return load;
}

template <int dim>
void expect_balanced_data(const Form<dim>& form, std::optional<double> excess) {
  const Equation<dim>& equation = form.equation();
  Balance source;
  Balance inflow;
  bool is_derived = equation.derives_source();
  on_all_ranks(form.communicator(), [&] {
    Samples<dim> samples;
    const auto weighted = [&](const CellMap<dim>& map, const Grid& grid, const auto& sample) {
      std::vector<double> values;
      samples.reinit(map, grid);
      sample(values);
      for (int q = 0; q < samples.size(); ++q)
        values[q] *= samples.weight(q);
      return values;
    };
    for (const CellIndex index : form.skeleton().owned_cells()) {
      const Cell<dim>& cell = form.skeleton().cell(index);
      source.add(form.fine_points_in(index), [&](int n) {
        return weighted(cell.map, Grid(dim, Rule::gauss(n)),
                        [&](auto& values) { equation.sample_source(cell, samples, values); });
      });
    }
    for (const Face& face : form.skeleton().faces()) {
      if (!face.at_boundary())
        continue;
      const Cell<dim>& cell = form.skeleton().cell(face.both[0].cell);
      const BoundaryCondition<dim>& condition = form.condition_at(face);
      is_derived &= !condition.data;
      inflow.add(form.points_on(face), [&](int n) {
        return weighted(cell.map, Grid(dim, face.both[0], n), [&](auto& values) {
          equation.sample_boundary_data(condition, cell, samples, values);
        });
      });
    }
  });

  const auto total = [&](double value) { return mpi::sum(value, form.communicator()); };
  const double share = excess ? 1e-2 : 1e-6; // an excess holds the discretization's error
  const double tolerance = total(10 * (source.doubt + inflow.doubt) + share * (source.gross + inflow.gross));
  const double produced = total(source.net);
  const double entering = total(inflow.net);
  if (mpi::logical_or(!is_derived, form.communicator()) &&
      std::abs(excess.value_or(produced + entering)) > tolerance)
    throw InputError(
        fmt::format("{}: with no Dirichlet or Robin boundary and no reaction, a solution exists only if the "
                    "source and the "
                    "Neumann data balance, but their integrals are {:.6g} and {:.6g}{}",
                    equation.boundary().neumann_place(), produced, entering,
                    excess ? fmt::format(", and under this convection {:.3g} is left over", *excess) : ""));
}

template Vector assemble_load(const Form<1>&);
template Vector assemble_load(const Form<2>&);
template Vector assemble_load(const Form<3>&);
template void expect_balanced_data(const Form<1>&, std::optional<double>);
template void expect_balanced_data(const Form<2>&, std::optional<double>);
template void expect_balanced_data(const Form<3>&, std::optional<double>);

} // namespace ashlar
