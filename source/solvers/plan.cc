#include "solvers/plan.h"

#include "base/parameter.h"
#include "solvers/direct.h"
#include "solvers/schwarz.h"
#include "solvers/substructuring/substructuring.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string> solver_parameter(
    "Solver/Method", "auto",
    range::one_of({{"auto", "what suits the form and the size; the run says which"},
                   {"cg", "conjugate gradients, for symmetric positive definite forms"},
                   {"gmres", "restarted GMRES, for any form"},
                   {"bicgstab", "BiCGStab, for any form, in less memory"},
                   {"direct", "MUMPS's parallel factorization"},
                   {"substructuring",
                    "CG on the interface of subdomains, for symmetric positive definite forms"}}),
    "The linear solver.");
const Parameter<std::string> preconditioner_parameter(
    "Solver/Preconditioner", "auto", range::one_of([] {
      std::vector<Choice> choices = Registry<Preconditioner>::choices();
      choices.insert(choices.begin(), {"auto", "multigrid, or else ilu or two-level, as suits the form"});
      return choices;
    }),
    "The preconditioner of an iterative method.");
const Parameter<std::string>
    operator_parameter("Solver/Operator", "auto",
                       range::one_of({{"auto", "matrix-free, unless the solver needs the matrix anyway"},
                                      {"matrix-free", "SIMD kernels"},
                                      {"assembled", "a Trilinos matrix"}}),
                       "How the operator is applied.");

// Up to these, multigrid on the diffusion alone leaves GMRES a few dozen iterations.
constexpr double highest_peclet = 50;
constexpr double highest_helmholtz = 200;
/// Near a resonance GMRES takes thousands of iterations, which up to here cost far more than a factorization.
/// So may it on a form whose nature is known only from samples.
constexpr std::uint64_t most_unknowns_near_resonance = 10000;

/// Whether the form is near enough to SIPG's for diffusion that multigrid on that preconditions it well.
template <int dim>
bool resembles_diffusion(const BilinearForm<dim>& form) {
  const Extremes& extremes = form.extremes();
  return form.capabilities().is_like_sipg && extremes.peclet <= highest_peclet &&
         extremes.helmholtz <= highest_helmholtz && extremes.roughness <= 100 && extremes.anisotropy <= 200;
}

/// Up to this, the back-substitutions of a factorization beat multigrid's iterations.
template <int dim>
bool repays_factorization(const Space<dim>& space) {
  return dim == 1 || space.global_size() <= (dim == 2 ? 200000 : 10000);
}

/// Beyond this, a factorization takes minutes and gigabytes.
template <int dim>
bool is_small(const Space<dim>& space) {
  return dim == 1 || space.global_size() <= (dim == 2 ? 1000000U : 100000U) / space.components();
}

template <int dim>
bool has_multigrid(const BilinearForm<dim>& form, const Circumstances& circumstances) {
  const Capabilities capabilities = form.capabilities();
  return capabilities.has_surrogate && capabilities.has_kernels && !circumstances.has_multigrid_failed;
}

template <int dim>
bool is_direct_better(const BilinearForm<dim>& form, const Circumstances& circumstances,
                      bool may_be_indefinite) {
  const Space<dim>& space = form.space();
  if (circumstances.is_reused)
    return repays_factorization(space);
  if (!has_multigrid(form, circumstances))
    return is_small(space);
  if (!resembles_diffusion(form))
    return is_small(space) || !form.capabilities().is_like_sipg ||
           form.extremes().helmholtz > highest_helmholtz;
  const bool is_tiny = space.global_size() <= most_unknowns_near_resonance;
  return form.capabilities().is_sampled ? is_tiny || dim == 1 : is_tiny && may_be_indefinite;
}

template <int dim>
std::string preconditioner_for(const BilinearForm<dim>& form, const Circumstances& circumstances,
                               const std::string& asked) {
  const bool is_swept = form.extremes().peclet > highest_peclet;
  const bool can_smooth = has_multigrid(form, circumstances);
  if (asked == "multigrid" && (!can_smooth || (is_swept && form.capabilities().is_sampled)))
    return "two-level";
  if (asked != "auto")
    return asked;
  if (can_smooth)
    return is_swept ? "ilu" : "multigrid";
  return circumstances.is_reused ? "ilu" : "two-level"; // a time step's mass does the coarse level's work
}

template <int dim>
void expect_suitable(const System<dim>& system, const SolverPlan& plan) {
  const Parameters& parameters = system.parameters();
  const BilinearForm<dim>& form = system.form();
  if (const std::optional<std::string> obstacle = obstacle_to(plan.method, system))
    solver_parameter.refuse(parameters, *obstacle + "; choose auto, gmres, bicgstab or direct");
  if ((plan.is_direct() || plan.is_substructuring()) && operator_parameter(parameters) == "matrix-free")
    operator_parameter.refuse(parameters, "Solver/Method = " + plan.method +
                                              " factorizes assembled matrices; choose auto or assembled");
  if (operator_parameter(parameters) == "matrix-free" && !form.capabilities().has_kernels)
    operator_parameter.refuse(parameters, "a weak form's liftings have no kernels; choose auto or assembled");
  if (plan.preconditioner == "schwarz" && form.is_continuous() && !plan.is_direct() &&
      !plan.is_substructuring())
    preconditioner_parameter.refuse(parameters,
                                    "schwarz needs subdomains that share no unknowns, and so a DG method; "
                                    "choose Solver/Method = substructuring");
}

} // namespace

bool asks_for_assembled_operator(const Parameters& parameters) {
  return operator_parameter(parameters) == "assembled";
}

SolverPlan requested_plan(const Parameters& parameters) {
  return {solver_parameter(parameters), preconditioner_parameter(parameters)};
}

std::string SolverPlan::description() const {
  if (is_direct())
    return condenses ? "direct, with the bubbles condensed" : "direct";
  if (is_substructuring())
    return "substructuring with " + preconditioner;
  return fmt::format("{} with {}, {}", method,
                     preconditioner == "none" ? "no preconditioner" : preconditioner,
                     is_matrix_free ? "matrix-free" : "assembled");
}

template <int dim>
std::optional<std::string> obstacle_to(const std::string& method, const System<dim>& system) {
  const BilinearForm<dim>& form = system.form();
  if ((method == "cg" || method == "substructuring") && !system.is_symmetric())
    return fmt::format("{} needs a symmetric form, but {} is not symmetric", method, form.asymmetry());
  if (method == "substructuring" && form.extremes().least_reaction < 0)
    return "substructuring needs a positive definite form, but the reaction is negative";
  if (method == "substructuring" && !form.capabilities().has_surrogate)
    return "substructuring needs a positive definite form, with a diffusion in each component";
  if (method == "substructuring" && !form.capabilities().has_elements)
    return "substructuring needs face terms without liftings, and without products of the two sides' "
           "gradients";
  return {};
}

template <int dim>
SolverPlan plan_solver(const System<dim>& system, const Circumstances& circumstances) {
  const Parameters& parameters = system.parameters();
  const BilinearForm<dim>& form = system.form();
  SolverPlan plan = requested_plan(parameters);
  const Capabilities capabilities = form.capabilities();
  const std::string path =
      system.is_transposed() || !capabilities.has_kernels ? "assembled" : operator_parameter(parameters);

  expect_suitable(system, plan);
  if (plan.is_substructuring()) {
    plan.preconditioner = interface_preconditioner(parameters, form.is_continuous());
    return plan;
  }

  plan.may_fall_back = plan.method == "auto";
  const bool may_be_indefinite = plan.method == "auto" && form.has_negative_terms();
  if (plan.method == "auto" && plan.preconditioner == "auto" && path != "matrix-free" &&
      is_direct_better(form, circumstances, may_be_indefinite))
    plan.method = "direct";
  if (plan.is_direct()) {
    plan.preconditioner.clear();
    plan.condenses = path == "auto" && gains_from_condensation(form);
    return plan;
  }

  plan.preconditioner = preconditioner_for(form, circumstances, plan.preconditioner);
  if (plan.method == "auto") {
    // An incomplete factorization of a system is seldom definite.
    const bool suits_cg =
        capabilities.is_sampled ? plan.preconditioner == "multigrid" : plan.preconditioner != "two-level";
    plan.method = suits_cg && system.is_symmetric() && !may_be_indefinite ? "cg" : "gmres";
  }
  if (plan.preconditioner == "schwarz")
    expect_valid_schwarz(parameters, system.space().lowest_degree(), system.is_symmetric());
  const bool needs_matrix =
      Registry<Preconditioner>::get(plan.preconditioner).input == Preconditioner::Input::matrix;
  plan.is_matrix_free = path == "auto" ? !needs_matrix : path == "matrix-free";
  return plan;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::optional<std::string> obstacle_to(const std::string&, const System<dim>&);                   \
  template SolverPlan plan_solver(const System<dim>&, const Circumstances&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
