#include "driver/discrete_problem.h"

#include "driver/matrix_room.h"
#include "forms/floating.h"
#include "forms/quantities.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

/// A singular method gets a penalty so small that it only picks among the solutions.
Scheme solvable(Scheme scheme) {
  if (scheme.method.is_singular())
    scheme.method.jumps = scheme.regularizes = true;
  return scheme;
}

} // namespace

template <int dim>
DiscreteProblem<dim>::DiscreteProblem(const Problem<dim>& problem, const Space<dim>& space)
    : problem_(&problem), form_(problem.equation(), space, solvable(problem.scheme())),
      system_(form_, problem.parameters(), problem.mesh()), plan_(plan_solver(system_)),
      cell_load_(assemble_load(form_, &productions_)) {
  expect_room_for_matrix(form_, plan_);
  plan_.has_given_tolerance = !plan_.is_direct() && iteration_goal(problem.parameters(), {}).reduction;
  if (form_.is_floating() && !form_.has_convection()) {
    expect_balanced_data(form_);
    remove_sums(form_, cell_load_); // what quadrature leaves of the imbalance
  }
  if (form_.is_continuous()) {
    extension_ = dirichlet_.emplace(form_).extension();
    restricted_load_ = form_.unknowns().restricted(dirichlet_->less_product(cell_load_, extension_));
  }
}

template <int dim>
std::vector<double> DiscreteProblem<dim>::face_fluxes(const Vector& solution,
                                                      const DiscreteFunction<dim>& function) const {
  std::vector<double> fluxes = ashlar::face_fluxes(form_, function);
  if (dirichlet_)
    std::ranges::transform(fluxes, dirichlet_->flux_corrections(cell_load_, solution), fluxes.begin(),
                           std::plus{});
  return fluxes;
}

template <int dim>
std::vector<std::string> DiscreteProblem<dim>::warnings() const {
  std::vector<std::string> all = form_.skeleton().domain().description().warnings;
  if (form_.scheme().regularizes)
    all.push_back(fmt::format(
        "{} is singular: it fixes the discrete gradient, but not the solution. This run gives the "
        "solution with the least jumps, and errors.energy is that of the discrete gradient",
        form_.scheme().name));
  const Space<dim>& space = form_.space();
  for (int degree = space.lowest_degree(); degree <= space.highest_degree(); ++degree)
    if (const double condition = std::pow(Basis::get(space.family(), degree).condition(), dim);
        condition > 1e9) {
      all.push_back(fmt::format(
          "the basis {} is ill-conditioned from degree {} on: a cell's scaled mass matrix has the "
          "condition number {:.0e}, so digits are lost and solvers slow down. c1-orthogonal "
          "spans the same space",
          space.family(), degree, condition));
      break;
    }
  return all;
}

template <int dim>
LinearSolver DiscreteProblem<dim>::make_solver(Console& console) const {
  return {system_, plan_, [&](std::string_view text) { console.progress(text); },
          [&](std::string_view text) { console.warning(text); }};
}

template <int dim>
std::optional<Convergence> DiscreteProblem<dim>::solve(const LinearSolver& solver, Vector& solution,
                                                       double energy_error) const {
  std::optional<Convergence> convergence;
  if (dirichlet_) {
    Vector unknowns = form_.unknowns().of(solution);
    convergence = solver.solve(load(), unknowns, energy_error);
    solution = form_.unknowns().function_of(std::move(unknowns));
    solution += extension_;
  } else {
    convergence = solver.solve(load(), solution, energy_error);
  }
  if (form_.scheme().regularizes)
    remove_spurious_modes(solver, solution);
  if (form_.is_floating() && form_.has_convection())
    balance_against_convection(solver, solution);
  else if (form_.is_floating())
    leak_ = leak_of(solution);
  remove_means(form_, solution);
  return convergence;
}

/// The load balances, so only round-off and the solver's error pull on the anchors.
template <int dim>
double DiscreteProblem<dim>::leak_of(const Vector& solution) const {
  const Vector one = form_.space().one();
  double leak = 0;
  for (const auto& [cell, offset, weights] : form_.anchors())
    leak += std::abs(std::inner_product(weights.begin(), weights.end(), solution.begin() + offset, 0.) *
                     std::inner_product(weights.begin(), weights.end(), one.begin() + offset, 0.));
  return mpi::sum(leak, form_.communicator());
}

/// With convection the data must balance under an unknown weight. The anchor takes up any imbalance, so a
/// second solve finds the uniform source that relieves it.
template <int dim>
void DiscreteProblem<dim>::balance_against_convection(const LinearSolver& solver, Vector& solution) const {
  const Space<dim>& space = form_.space();
  Vector anchors = space.zero();
  for (const Anchor& anchor : form_.anchors())
    std::ranges::copy(anchor.weights, anchors.begin() + anchor.offset);
  const Vector integrals = basis_integrals(space);
  Vector unknowns = form_.unknowns().zero();
  solver.solve(form_.unknowns().restricted(integrals), unknowns, 0);
  const Vector response = form_.unknowns().function_of(std::move(unknowns));

  std::vector<double> sources = products_by_body(space, anchors, solution);
  const std::vector<double> pulls = products_by_body(space, anchors, response);
  std::vector<double> excesses = products_by_body(space, integrals, space.one());
  for (const unsigned body : form_.floating_bodies()) {
    sources[body] /= -pulls[body];
    excesses[body] *= -sources[body];
  }
  expect_balanced_data(form_, excesses);
  add_on_floating_bodies(form_, sources, response, solution);
}

/// The tiny penalty ε answers the load's part in the null space with modes of size 1/ε. The singular operator
/// does not see those, so the load that it makes of the solution has no such part.
template <int dim>
void DiscreteProblem<dim>::remove_spurious_modes(const LinearSolver& solver, Vector& solution) const {
  const Form<dim> singular(form_.equation(), form_.space(), problem_->scheme());
  Vector load = form_.space().zero();
  make_operator(System<dim>(singular, problem_->parameters(), problem_->mesh()), true)
      .map->apply(solution.begin(), load.begin());
  load += assemble_load(form_);
  load -= assemble_load(singular);
  solver.solve(load, solution, 0);
}

template class DiscreteProblem<1>;
template class DiscreteProblem<2>;
template class DiscreteProblem<3>;

} // namespace ashlar
