#include "forms/problem.h"

#include "base/catalog.h"
#include "base/collective.h"
#include "base/cores.h"
#include "base/threads.h"
#include "basis/family.h"
#include "forms/cell_facts.h"
#include "forms/cost_calibration.h"
#include "mesh/capacity.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> degree_parameter("Discretization/Degree", "2",
                                              range::text(fmt::format("an integer from 1 to {}, or a formula",
                                                                      kernels::highest_degree)),
                                              "The initial degree. A formula is evaluated at each cell's "
                                              "centre, after the uniform and local refinements, "
                                              "and rounded.");

void expect_room(const Parameters& parameters, const ParameterBase& culprit, const MeshDescription& mesh,
                 double cells, double unknowns, MPI_Comm communicator) {
  if (const auto cause = Capacity(communicator).objection(mesh.dimension, mesh.cells.size(), cells, unknowns))
    culprit.refuse(parameters, *cause);
}

/// It also refuses uniform refinements that cannot fit at this degree, before they are made.
template <int dim>
Field<dim> read_degree(const Parameters& parameters, const Scope& scope, const MeshDescription& mesh,
                       MPI_Comm communicator) {
  const Expression degree =
      parsing(degree_parameter, parameters, [&] { return scope.parse(degree_parameter(parameters)); });
  const double lowest = degree.constant().value_or(1);
  if (lowest != std::round(lowest) || lowest < 1 || lowest > kernels::highest_degree)
    degree_parameter.refuse(
        parameters, fmt::format("{} is not an integer from 1 to {}", lowest, kernels::highest_degree));

  const ParameterBase& refinements = catalog::find("Mesh/Refinements");
  const double cells = mesh.cells.size() * std::exp2(dim * std::stod(refinements.text(parameters)));
  expect_room(parameters, refinements.is_set(parameters) ? refinements : degree_parameter, mesh, cells,
              cells * std::pow(lowest + 1, dim), communicator);
  return {{degree}, degree_parameter.place(parameters)};
}

template <int dim>
std::vector<std::uint8_t> initial_degrees(const Parameters& parameters, const Field<dim>& formula,
                                          const Forest<dim>& forest) {
  MPI_Comm communicator = communicator_of(forest.triangulation());
  std::vector<std::uint8_t> degrees;
  on_all_ranks(communicator, [&] {
    for (const auto& cell : forest.triangulation().active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      const dealii::Point<dim> center =
          formula.is_constant() ? dealii::Point<dim>() : forest.domain().map(cell).center();
      const double degree = std::round(formula.at(center));
      if (degree < 1 || degree > kernels::highest_degree)
        degree_parameter.refuse(parameters, fmt::format("the degree at {} is {}, but must be from 1 to {}",
                                                        to_text(center), degree, kernels::highest_degree));
      degrees.push_back(static_cast<std::uint8_t>(degree));
    }
  });
  double unknowns = 0;
  for (const int degree : degrees)
    unknowns += kernels::power(degree + 1, dim);
  expect_room(parameters, degree_parameter, forest.domain().description(),
              forest.triangulation().n_global_active_cells(), mpi::sum(unknowns, communicator), communicator);
  return degrees;
}

const Parameters* with_threads(const Parameters& parameters) {
  const int count = thread_count(parameters);
  // deal.II holds oneTBB's limit. Its own vector operations stay on one thread, as their sums would vary.
  dealii::internal::VectorImplementation::minimum_parallel_grain_size =
      std::numeric_limits<unsigned>::max() / 4;
  if (static_cast<unsigned>(count) != dealii::MultithreadInfo::n_threads())
    dealii::MultithreadInfo::set_thread_limit(count);
  use_threads(static_cast<int>(dealii::MultithreadInfo::n_threads()));
  return &parameters;
}

} // namespace

template <int dim>
Problem<dim>::Problem(MeshDescription mesh, const Parameters& parameters, MPI_Comm communicator,
                      EquationKind kind)
    : parameters_(with_threads(parameters)), kind_(kind), scope_(make_scope(dim, parameters)),
      domain_(std::move(mesh), parameters),
      equation_(kind == EquationKind::built_in ? parameters : Parameters(), scope_, domain_),
      scheme_(Scheme::read(parameters, scope_, dim)),
      degree_(read_degree<dim>(parameters, scope_, domain_.description(), communicator)),
      forest_(domain_, parameters, scope_, communicator),
      mesh_(forest_, initial_degrees(parameters, degree_, forest_),
            chosen_family(parameters, scheme_.method.is_continuous),
            Sharing(parameters, cost_model<dim>(parameters, communicator)),
            [this](const Space<dim>& space) { return cell_facts(equation_, space); }) {
  scheme_.expect_stable(parameters, space().lowest_degree());
  equation_.boundary().clauses().expect_single_claims(space().skeleton());
}

template <int dim>
std::uint64_t Problem<dim>::unknown_count() const {
  if (!scheme_.method.is_continuous)
    return space().global_size();
  return Form<dim>(equation_, space(), scheme_).unknowns().global_size();
}

template class Problem<1>;
template class Problem<2>;
template class Problem<3>;

} // namespace ashlar
