#include "forms/floating.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "forms/composite_rule.h"
#include "forms/quantities.h"
#include "space/cell_runs.h"

#include <fmt/format.h>

#include <set>

namespace ashlar {
namespace {

/// Takes off that multiple of `direction` which leaves `target` orthogonal to `test`.
template <int dim>
void remove_along(const Form<dim>& form, const Vector& direction, const Vector& test, Vector& target) {
  std::vector<double> factors = products_by_body(form.space(), target, test);
  std::ranges::transform(factors, products_by_body(form.space(), direction, test), factors.begin(),
                         [](double part, double whole) { return -part / whole; });
  add_on_floating_bodies(form, factors, direction, target);
}

/// Of the data on one body.
struct Integrals {
  double produced = 0;
  double entering = 0;
  double gross = 0;
  double quadrature_error = 0;
  /// Of data that do not come from the exact solution; those that do balance by themselves.
  double given_count = 0;
};

/// Adds to `net`, and to the sums that say how well that is known.
template <int dim>
void integrate(const Subdivision<dim>& subdivision, int n,
               const std::function<void(const Samples<dim>&, std::vector<double>&)>& sample, double& net,
               Integrals& integrals) {
  Samples<dim> samples;
  std::vector<double> values;
  const auto on_rule = [&](int points) {
    samples.reinit(subdivision.map(), subdivision.face()
                                          ? Grid(dim, FaceSide::whole(dim, 0, *subdivision.face()), points)
                                          : Grid(dim, Rule::gauss(points)));
    sample(samples, values);
    return std::inner_product(values.begin(), values.end(), samples.weights().begin(), 0.);
  };
  const double coarse = on_rule(n);
  double fine = on_rule(std::min(n + 4, kernels::longest_axis));
  if (subdivision.is_needed()) {
    CompositeRule<dim> rule(subdivision, samples);
    const auto projection =
        rule.project([&](std::vector<double>& on_piece) { sample(rule.samples(), on_piece); });
    values = projection.values;
    fine = std::inner_product(values.begin(), values.end(), samples.weights().begin(), 0.);
    integrals.quadrature_error += projection.quadrature_error;
    for (int field = 0; field < subdivision.field_count(); ++field)
      integrals.quadrature_error += rule.unseen_integral(field);
  }
  constexpr double error_of_pieces = 1e-4; // of Gauss's rule on those that count as smooth
  double gross = 0;
  for (int q = 0; q < samples.size(); ++q)
    gross += samples.weight(q) * std::abs(values[q]);
  net += fine;
  integrals.gross += gross;
  integrals.quadrature_error += subdivision.is_needed() ? error_of_pieces * gross : std::abs(fine - coarse);
}

template <int dim>
std::vector<Integrals> integrals_by_body(const Form<dim>& form) {
  const Equation<dim>& equation = form.equation();
  const Skeleton<dim>& skeleton = form.skeleton();
  std::vector<Integrals> bodies(skeleton.domain().body_count());
  on_all_ranks(form.communicator(), [&] {
    for (const CellIndex index : skeleton.owned_cells()) {
      if (!std::ranges::binary_search(form.floating_bodies(), skeleton.body_of(index)))
        continue;
      const Cell<dim>& cell = skeleton.cell(index);
      const Field<dim>& source = equation.material_of(cell).source;
      Integrals& body = bodies[skeleton.body_of(index)];
      body.given_count += equation.materials().derive_source() ? 0 : 1;
      integrate<dim>(
          {skeleton.domain(), cell.map, {}, {&source}}, form.fine_points_in(index),
          [&](const auto& samples, auto& values) { source.sample(samples, values); }, body.produced, body);
      for_each_boundary_face(skeleton, {index, index + 1}, [&](const Face& face) {
        const BoundaryCondition<dim>& condition = form.condition_at(face);
        body.given_count += condition.derived.is_constant() && !condition.derived.is_zero() ? 0 : 1;
        integrate<dim>(
            equation.subdivide(condition, cell, face.both[0].number), form.points_on(face),
            [&](const auto& samples, auto& values) {
              equation.sample_boundary_data_pointwise(condition, cell, samples, values);
            },
            body.entering, body);
      });
    }
  });
  MPI_Allreduce(MPI_IN_PLACE, bodies.data(),
                static_cast<int>(bodies.size() * sizeof(Integrals) / sizeof(double)), MPI_DOUBLE, MPI_SUM,
                form.communicator());
  return bodies;
}

/// Such as `the body around (2.5, 0.5), with the boundaries b left, b right`.
template <int dim>
std::string describe_body(const Domain<dim>& domain, unsigned body) {
  unsigned cell = 0;
  while (domain.body_of(cell) != body)
    ++cell;
  std::set<int> labels;
  for (const BoundaryFace& face : domain.description().boundary)
    if (domain.body_of(face.cell) == body)
      for (const int label : domain.boundaries().regions[domain.boundary_id(face)])
        labels.insert(label);
  std::vector<std::string> titles;
  titles.reserve(labels.size());
  for (const int label : labels)
    titles.push_back(strings::excerpt(domain.boundaries().all[label].title()));
  return fmt::format("the body around {}, whose boundary is {}", to_text(domain.map(cell).center()),
                     strings::joined(titles));
}

} // namespace

template <int dim>
std::vector<double> products_by_body(const Space<dim>& space, const Vector& a, const Vector& b) {
  std::vector<double> sums(space.skeleton().domain().body_count());
  for (const CellIndex cell : space.skeleton().owned_cells())
    sums[space.skeleton().body_of(cell)] +=
        std::inner_product(a.begin() + space.offset(cell), a.begin() + space.offset(cell + 1),
                           b.begin() + space.offset(cell), 0.);
  mpi::sum(sums, space.communicator(), sums);
  return sums;
}

template <int dim>
void add_on_floating_bodies(const Form<dim>& form, std::span<const double> factors, const Vector& direction,
                            Vector& target) {
  const Space<dim>& space = form.space();
  for (const CellIndex cell : form.skeleton().owned_cells())
    if (const unsigned body = form.skeleton().body_of(cell);
        std::ranges::binary_search(form.floating_bodies(), body))
      for (std::size_t i = space.offset(cell); i < space.offset(cell + 1); ++i)
        target.local_element(i) += factors[body] * direction.local_element(i);
}

template <int dim>
void remove_means(const Form<dim>& form, Vector& function) {
  if (form.is_floating())
    remove_along(form, form.space().one(), basis_integrals(form.space()), function);
}

template <int dim>
void remove_sums(const Form<dim>& form, Vector& load) {
  if (form.is_floating())
    remove_along(form, basis_integrals(form.space()), form.space().one(), load);
}

template <int dim>
void expect_balanced_data(const Form<dim>& form, std::span<const double> excesses) {
  const Domain<dim>& domain = form.skeleton().domain();
  const std::vector<Integrals> bodies = integrals_by_body(form);
  const double share = excesses.empty() ? 1e-6 : 1e-2; // an excess holds the discretization's error
  for (const unsigned number : form.floating_bodies()) {
    const Integrals& body = bodies[number];
    const double left = excesses.empty() ? body.produced + body.entering : excesses[number];
    if (body.given_count == 0 || std::abs(left) <= 10 * body.quadrature_error + share * body.gross)
      continue;
    throw InputError(fmt::format(
        "{}: with no Dirichlet or Robin boundary and no reaction{}, a solution exists only if the source and "
        "the "
        "Neumann data balance, but their integrals are {:.6g} and {:.6g}{}",
        form.equation().boundary().clauses().selection(BoundaryKind::neumann).place(),
        domain.body_count() > 1 ? " on " + describe_body(domain, number) : "", body.produced, body.entering,
        excesses.empty() ? "" : fmt::format(", and under this convection {:.3g} is left over", left)));
  }
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::vector<double> products_by_body(const Space<dim>&, const Vector&, const Vector&);            \
  template void add_on_floating_bodies(const Form<dim>&, std::span<const double>, const Vector&, Vector&);   \
  template void remove_means(const Form<dim>&, Vector&);                                                     \
  template void remove_sums(const Form<dim>&, Vector&);                                                      \
  template void expect_balanced_data(const Form<dim>&, std::span<const double>);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
