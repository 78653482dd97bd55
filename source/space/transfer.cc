#include "space/transfer.h"

#include "space/grid.h"

namespace ashlar {

void project_cell(int dim, const Basis& from, const double* coefficients, const Basis& to, double* result,
                  std::optional<int> child) {
  std::array<kernels::MatrixView<double>, 3> factors;
  for (int axis = 0; axis < dim; ++axis)
    factors[axis] = to.projection_from(from, child ? Interval{}.half(*child >> axis & 1) : Interval{}).forward();
  std::vector<double> scratch(2 * kernels::power(std::max(from.size(), to.size()), dim));
  kernels::contract_all<double>(std::span(factors).first(dim), kernels::cube(from.size(), dim), coefficients,
                                result, scratch.data());
}

void interpolate_cell(int dim, std::span<const double> values, const Basis& basis, double* result) {
  std::vector<double> weighted;
  Grid(dim, Rule::gauss(basis.size())).weights(weighted);
  std::ranges::transform(weighted, values, weighted.begin(), std::multiplies{});
  project_cell(dim, Basis::gauss_deltas(basis.size()), weighted.data(), basis, result);
}

// A payload is the new degree, followed by the coefficients in that degree.

template <int dim>
std::vector<CellPlan> plan_transfer(const Space<dim>& space, const Vector& function,
                                    const std::vector<Refinement>& refinements,
                                    const std::function<double(int degree)>& load) {
  std::vector<CellPlan> plans;
  plans.reserve(refinements.size());
  for (const CellIndex cell : space.skeleton().owned_cells()) {
    const auto [split, degree] = refinements[cell];
    std::vector<double> payload(1 + kernels::power(degree + 1, dim), degree);
    project_cell(dim, space.basis(cell), function.begin() + space.offset(cell), Basis::get(space.family(), degree),
                 &payload[1]);
    plans.push_back({split, load(degree), std::move(payload)});
  }
  return plans;
}

Migrant finish_transfer(int dim, const std::string& family, const std::vector<Inheritance>& inheritances) {
  Migrant migrant;
  for (const auto& [child, payload] : inheritances) {
    migrant.degrees.push_back(static_cast<std::uint8_t>(payload[0]));
    const Basis& basis = Basis::get(family, migrant.degrees.back());
    const std::size_t offset = migrant.coefficients.size();
    migrant.coefficients.resize(offset + payload.size() - 1);
    project_cell(dim, basis, &payload[1], basis, &migrant.coefficients[offset], child);
  }
  return migrant;
}

template std::vector<CellPlan> plan_transfer(const Space<1>&, const Vector&, const std::vector<Refinement>&,
                                             const std::function<double(int)>&);
template std::vector<CellPlan> plan_transfer(const Space<2>&, const Vector&, const std::vector<Refinement>&,
                                             const std::function<double(int)>&);
template std::vector<CellPlan> plan_transfer(const Space<3>&, const Vector&, const std::vector<Refinement>&,
                                             const std::function<double(int)>&);

} // namespace ashlar
