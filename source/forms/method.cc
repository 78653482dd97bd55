#include "forms/method.h"

#include "forms/selection.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

// clang-format off
const std::array<Registry<Method>::Entry, 11> built_in_methods{{
    //                                                             -F  -S  J      L      R      β
    {"sipg",           "symmetric interior penalty",               {1,  1, true,  false, false, false}},
    {"ldg",            "local discontinuous Galerkin",             {1,  1, true,  true,  false, true}},
    {"br1",            "Bassi and Rebay's first method; singular", {1,  1, false, true,  false, false}},
    {"br2",            "Bassi and Rebay's second method",          {1,  1, false, false, true,  false}},
    {"brezzi",         "the method of Brezzi and others",          {1,  1, false, true,  true,  false}},
    {"nipg",           "non-symmetric interior penalty",           {1, -1, true,  false, false, false}},
    {"iipg",           "incomplete interior penalty",              {1,  0, true,  false, false, false}},
    {"baumann-oden",   "no penalty; needs degree 2 or more",       {1, -1, false, false, false, false}},
    {"babuska-zlamal", "a penalty on jumps alone; inconsistent",   {0,  0, true,  false, false, false}},
    {"brezzi-penalty", "a penalty on liftings alone; inconsistent", {0, 0, false, false, true,  false}},
    {"continuous",     "continuous Galerkin elements",             {1,  1, false, false, false, false, true}},
}};
// clang-format on

const Parameter<std::string> method_parameter("Discretization/Method", "sipg",
                                              range::one_of(Registry<Method>::choices),
                                              "A discontinuous Galerkin method, or continuous elements.");
const Parameter<std::optional<double>>
    penalty_parameter("Discretization/Penalty", "auto", range::or_word("auto", range::real(0, 1e20, false)),
                      "The gamma in the jump penalty gamma p^2 / h, for methods that have one. 'auto' is "
                      "stable on any mesh and "
                      "with any diffusion, and no larger than it has to be.");
const Parameter<std::optional<double>>
    lifting_penalty_parameter("Discretization/Lifting penalty", "auto",
                              range::or_word("auto", range::real(0, 1e20, false)),
                              "The factor eta of the face liftings, for br2, brezzi and brezzi-penalty.");
const Parameter<std::string> beta_parameter("Discretization/Beta", "auto",
                                            range::text("auto, or a constant vector [a, b]"),
                                            "The vector that tilts ldg's fluxes. 'auto' takes each flux from "
                                            "one side, which keeps the stencil compact.");

std::array<double, 3> parse_beta(const Scope& scope, const std::string& text, int dim) {
  std::array<double, 3> beta{};
  for (int axis = 0; const Expression& entry : scope.parse_list(text, dim)) {
    if (!entry.constant() || !std::isfinite(*entry.constant()))
      throw InputError("its entries must be finite constants");
    beta[axis++] = *entry.constant();
  }
  return beta;
}

} // namespace

Scheme Scheme::read(const Parameters& parameters, const Scope& scope, int dim) {
  const std::string name = method_parameter(parameters);
  Scheme scheme{name, Registry<Method>::get(name)};
  if (scheme.method.jumps)
    scheme.penalty = penalty_parameter(parameters);
  if (scheme.method.face_liftings)
    scheme.lifting_penalty = lifting_penalty_parameter(parameters);
  if (const std::string text = beta_parameter(parameters); strings::folded(text) != "auto")
    scheme.beta = parsing(beta_parameter, parameters, [&] { return parse_beta(scope, text, dim); });
  return scheme;
}

void Scheme::expect_stable(const Parameters& parameters, int lowest_degree) const {
  if (lowest_degree < method.lowest_degree())
    method_parameter.refuse(
        parameters,
        fmt::format("{} is not stable at degree 1; set Discretization/Degree to 2 or more", name));
}

} // namespace ashlar
