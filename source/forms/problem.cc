#include "forms/problem.h"

#include "base/collective.h"
#include "basis/family.h"
#include "forms/cell_facts.h"
#include "mesh/capacity.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> degree_parameter("Discretization/Degree", "2",
                                              range::text(fmt::format("an integer from 1 to {}, or a formula",
                                                                      kernels::highest_degree)),
                                              "The initial degree. A formula is evaluated at each cell's "
                                              "centre, after the uniform and local refinements, "
                                              "and rounded.");

template <int dim>
Field<dim> read_degree(const Parameters& parameters, const Scope& scope) {
  const Expression degree =
      parsing(degree_parameter, parameters, [&] { return scope.parse(degree_parameter(parameters)); });
  if (const std::optional<double> value = degree.constant();
      value && !(*value == std::round(*value) && *value >= 1 && *value <= kernels::highest_degree))
    degree_parameter.refuse(
        parameters, fmt::format("{} is not an integer from 1 to {}", *value, kernels::highest_degree));
  return {{degree}, degree_parameter.place(parameters)};
}

void expect_room(const Parameters& parameters, int dim, const std::vector<std::uint8_t>& degrees,
                 MPI_Comm communicator) {
  constexpr double least_bytes_per_dof = 48; // the vectors of CG
  double dofs = 0;
  for (const int degree : degrees)
    dofs += kernels::power(degree + 1, dim);
  dofs = mpi::sum(dofs, communicator);
  const double bytes = Capacity(communicator).bytes_per_rank() * size_of(communicator);
  if (dofs * least_bytes_per_dof > bytes)
    degree_parameter.refuse(parameters, fmt::format("on this mesh that makes {:.3g} unknowns, which need at "
                                                    "least {:.0f} GB, but the ranks have {:.0f} GB",
                                                    dofs, dofs * least_bytes_per_dof / 1e9, bytes / 1e9));
}

template <int dim>
std::vector<std::uint8_t> initial_degrees(const Parameters& parameters, const Field<dim>& formula,
                                          const Forest<dim>& forest) {
  MPI_Comm communicator = forest.triangulation().get_communicator();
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
  expect_room(parameters, dim, degrees, communicator);
  return degrees;
}

} // namespace

template <int dim>
Problem<dim>::Problem(MeshDescription mesh, const Parameters& parameters, MPI_Comm communicator,
                      EquationKind kind)
    : parameters_(&parameters), kind_(kind), scope_(make_scope(dim, parameters)),
      domain_(std::move(mesh), parameters),
      equation_(kind == EquationKind::built_in ? parameters : Parameters(), scope_, domain_),
      scheme_(Scheme::read(parameters, scope_, dim)), degree_(read_degree<dim>(parameters, scope_)),
      forest_(domain_, parameters, scope_, communicator),
      mesh_(forest_, initial_degrees(parameters, degree_, forest_),
            chosen_family(parameters, scheme_.method.is_continuous), Sharing(parameters),
            [this](const Space<dim>& space) { return cell_facts(equation_, space); }) {
  scheme_.expect_stable(parameters, space().lowest_degree());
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
