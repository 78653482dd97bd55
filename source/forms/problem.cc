#include "forms/problem.h"

#include "base/collective.h"
#include "basis/family.h"
#include "mesh/capacity.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> degree_parameter(
    "Discretization/Degree", "2", range::text(fmt::format("an integer from 1 to {}, or a formula", kernels::highest_degree)),
    "The initial degree. A formula is evaluated at each cell's centre, after the uniform and local refinements, "
    "and rounded.");

template <int dim>
Field<dim> read_degree(const Parameters& parameters, const Scope& scope) {
  const Expression degree = parsing(degree_parameter, parameters, [&] { return scope.parse(degree_parameter(parameters)); });
  if (const std::optional<double> value = degree.constant();
      value && !(*value == std::round(*value) && *value >= 1 && *value <= kernels::highest_degree))
    degree_parameter.refuse(parameters, fmt::format("{} is not an integer from 1 to {}", *value, kernels::highest_degree));
  return {{degree}, degree_parameter.place(parameters)};
}

void expect_room(const Parameters& parameters, int dim, const std::vector<std::uint8_t>& degrees, MPI_Comm communicator) {
  constexpr double least_bytes_per_dof = 48; // the vectors of CG
  double dofs = 0;
  for (const int degree : degrees)
    dofs += kernels::power(degree + 1, dim);
  dofs = mpi::sum(dofs, communicator);
  const double bytes = Capacity(communicator).bytes_per_rank() * size_of(communicator);
  if (dofs * least_bytes_per_dof > bytes)
    degree_parameter.refuse(parameters, fmt::format("on this mesh that makes {:.3g} unknowns, which need at least {:.0f} GB, but the ranks have {:.0f} GB",
                                                    dofs, dofs * least_bytes_per_dof / 1e9, bytes / 1e9));
}

} // namespace

template <int dim>
Problem<dim>::Problem(MeshDescription mesh, const Parameters& parameters, MPI_Comm communicator)
    : parameters_(&parameters), scope_(make_scope(dim, parameters)), domain_(std::move(mesh), parameters),
      equation_(parameters, scope_, domain_), scheme_(Scheme::read(parameters, scope_, dim)),
      family_(chosen_family(parameters)), load_(&chosen_load(parameters)), 
      degree_(read_degree<dim>(parameters, scope_)), forest_(domain_, parameters, scope_, communicator) {
  std::vector<std::uint8_t> degrees = initial_degrees();
  expect_room(parameters, dim, degrees, communicator);
  if (!degree_.is_constant() && size_of(communicator) > 1) { // the forest was shared out by cells
    std::vector<CellPlan> plans;
    plans.reserve(degrees.size());
    for (const int degree : degrees)
      plans.push_back({false, load_->of_cell(dim, degree), {}});
    adapt_forest(plans);
    degrees = initial_degrees();
  }
  make_space(std::move(degrees));
  scheme_.expect_stable(parameters, space_->lowest_degree());
  
}

template <int dim>
std::vector<std::uint8_t> Problem<dim>::initial_degrees() const {
  const auto& triangulation = forest_.triangulation();
  if (degree_.is_constant())
    return std::vector(triangulation.n_locally_owned_active_cells(), static_cast<std::uint8_t>(degree_.at({})));
  std::vector<std::uint8_t> degrees;
  on_all_ranks(triangulation.get_communicator(), [&] {
    for (const auto& cell : triangulation.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      const dealii::Point<dim> center = domain_.map(cell).center();
      const double degree = std::round(degree_.at(center));
      if (degree < 1 || degree > kernels::highest_degree)
        degree_parameter.refuse(*parameters_, fmt::format("the degree at {} is {}, but must be from 1 to {}", to_text(center),
                                                          degree, kernels::highest_degree));
      degrees.push_back(static_cast<std::uint8_t>(degree));
    }
  });
  return degrees;
}

template <int dim>
std::vector<Inheritance> Problem<dim>::adapt_forest(const std::vector<CellPlan>& plans) {
  space_.reset();
  skeleton_.reset();
  return forest_.adapt(plans);
}

template <int dim>
void Problem<dim>::make_space(std::vector<std::uint8_t> degrees) {
  space_.emplace(skeleton_.emplace(forest_), family_, std::move(degrees));
}

template <int dim>
Vector Problem<dim>::refine(const std::vector<Refinement>& refinements, const Vector& function) {
  const auto load = [&](int degree) { return load_->of_cell(dim, degree); };
  Migrant migrant = finish_transfer(dim, family_, adapt_forest(plan_transfer(*space_, function, refinements, load)));
  make_space(std::move(migrant.degrees));
  Vector result = space_->zero();
  std::ranges::copy(migrant.coefficients, result.begin());
  return result;
}

template class Problem<1>;
template class Problem<2>;
template class Problem<3>;

} // namespace ashlar
