#include "forms/materials.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

const Parameter<std::string>
    definitions_parameter("Equation/Definitions", "", range::text("name = formula; name = formula"),
                          "Names for use in later definitions and in every other formula.");
const Parameter<std::string> diffusion_parameter(
    "Equation/Diffusion", "1", range::text("a formula, or a tensor [[a, b], [b, c]]"),
    "K in -div(K grad u) + b . grad u + c u = f; positive definite. Each coefficient can also be given by "
    "material: 'steel: 25; 2, 3: [[7, 0], [0, 0.8]]; rest: 1'.");
const Parameter<std::string> convection_parameter("Equation/Convection", "none",
                                                  range::text("none, or a vector [a, b]"),
                                                  "b; it is upwinded.");
const Parameter<std::string> reaction_parameter("Equation/Reaction", "0", range::text("a formula"),
                                                "c, of either sign.");
const Parameter<std::string>
    source_parameter("Equation/Source", "auto", range::text("auto, or a formula"),
                     "f. With 'auto' it is derived exactly from the exact solution, and is 0 without one.");
const Parameter<std::string> exact_parameter(
    "Equation/Exact solution", "", range::text("nothing, or a formula"),
    "The solution, if it is known. It gives the source, the boundary data and the true errors.");

using Formulas = std::vector<Expression>;

/// One entry for a scalar, dim² for a tensor.
Formulas parse_diffusion(const Scope& scope, const std::string& text) {
  const ExpressionArray array = scope.parse_array(text);
  if (array.rank == 1)
    throw InputError("a vector cannot be the diffusion; write a number or a tensor such as [[a, 0], [0, b]]");
  return array.entries;
}

Formulas parse_convection(int dim, const Scope& scope, const std::string& text) {
  if (strings::folded(text) == "none")
    return Formulas(dim);
  const ExpressionArray array = scope.parse_array(text);
  const bool is_zero = array.rank == 0 && array.entries[0].constant() == 0;
  if (array.rank != 1 && dim > 1 && !is_zero)
    throw InputError(fmt::format("the convection is a vector of {} entries, in square brackets", dim));
  return is_zero ? Formulas(dim) : array.entries;
}

template <int dim>
Expression diffusion_term(const Formulas& diffusion, const Expression& u) {
  Expression sum;
  for (int i = 0; i < dim; ++i) {
    Expression flux;
    for (int j = 0; j < dim; ++j)
      flux = flux + (diffusion.size() > 1 ? diffusion[i * dim + j]
                     : i == j             ? diffusion[0]
                                          : 0) *
                        u.derivative(j);
    sum = sum - flux.derivative(i);
  }
  return sum;
}

Expression convection_term(const Formulas& convection, const Expression& u) {
  Expression sum;
  for (std::size_t i = 0; i < convection.size(); ++i)
    sum = sum + convection[i] * u.derivative(static_cast<int>(i));
  return sum;
}

std::optional<Expression> read_exact(const Parameters& parameters, const Scope& scope) {
  if (exact_parameter(parameters).empty())
    return {};
  return parsing(exact_parameter, parameters, [&] { return scope.parse(exact_parameter(parameters)); });
}

bool says_auto(const std::string& text) {
  return strings::folded(text) == "auto";
}

/// The formulas that hold in a region, and zero where no clause does. Beside a tensor, a scalar becomes one.
template <int dim>
Formulas formulas_of(const Cases& cases, const std::vector<Formulas>& by_clause, std::size_t components) {
  for (const Case& each : cases)
    if (each.clause)
      components = std::max(components, by_clause[*each.clause].size());
  Formulas result;
  for (std::size_t k = 0; k < components; ++k)
    result.push_back(choose(cases, [&](int clause) {
      const Formulas& given = by_clause[clause];
      return given.size() == components ? given[k] : k % (dim + 1) == 0 ? given[0] : 0;
    }));
  return result;
}

} // namespace

Scope make_scope(int dim, const Parameters& parameters) {
  return parsing(definitions_parameter, parameters,
                 [&] { return Scope(dim, definitions_parameter(parameters)); });
}

template <int dim>
Materials<dim>::Materials(const Parameters& parameters, const Scope& scope, const Labels& labels) {
  const std::optional<Expression> exact = read_exact(parameters, scope);
  std::vector<std::vector<Formulas>> given; // by datum and clause
  const auto read = [&](const Parameter<std::string>& parameter, const auto& parse) {
    std::vector<Formulas>& by_clause = given.emplace_back();
    for (const std::string& text :
         selections_.emplace_back(parameter, parameters, scope, labels, "material").values())
      by_clause.push_back(parsing(parameter, parameters, [&] { return parse(text); }));
  };
  read(diffusion_parameter, [&](const std::string& text) { return parse_diffusion(scope, text); });
  read(convection_parameter, [&](const std::string& text) { return parse_convection(dim, scope, text); });
  read(reaction_parameter, [&](const std::string& text) { return Formulas{scope.parse(text)}; });
  read(source_parameter,
       [&](const std::string& text) { return Formulas{says_auto(text) ? 0 : scope.parse(text)}; });
  const Selection<dim>& sources = selections_.back();
  derive_source_ = exact && sources.rest() && sources.values().size() == 1 && says_auto(sources.values()[0]);

  const auto material_in = [&](unsigned region) {
    const auto formulas = [&](int datum, int components) {
      return formulas_of<dim>(selections_[datum].cases_in(region), given[datum], components);
    };
    const Formulas diffusion = formulas(Material<dim>::of_diffusion, 1);
    const Formulas convection = formulas(Material<dim>::of_convection, dim);
    const Formulas reaction = formulas(Material<dim>::of_reaction, 1);
    std::string source_place = sources.place();
    const Expression source = choose(sources.cases_in(region), [&](int clause) {
      if (!exact || !says_auto(sources.values()[clause]))
        return given.back()[clause][0];
      source_place = exact_parameter.place(parameters) + ", in the source derived from it";
      return diffusion_term<dim>(diffusion, *exact) + convection_term(convection, *exact) +
             reaction[0] * *exact;
    });
    return Material<dim>{{diffusion, selections_[0].place()},
                         {convection, selections_[1].place()},
                         {reaction, selections_[2].place()},
                         {{source}, source_place},
                         !selections_[0].cases_in(region).back().clause};
  };
  std::map<std::array<std::optional<int>, 4>, int> known;
  for (unsigned region = 0; region < labels.regions.size(); ++region) {
    std::array<std::optional<int>, 4> named;
    std::ranges::transform(selections_, named.begin(), [&](const auto& each) { return each.naming(region); });
    const auto [entry, is_new] = known.try_emplace(named, all_.size());
    if (is_new)
      all_.push_back(material_in(region));
    index_of_region_.push_back(entry->second);
  }

  if (exact) {
    Formulas formulas{*exact};
    exact_.emplace(formulas, exact_parameter.place(parameters));
    for (int axis = 0; axis < dim; ++axis)
      formulas.push_back(exact->derivative(axis));
    exact_with_gradient_.emplace(formulas, exact_parameter.place(parameters) + ", or its gradient");
  }
}

template class Materials<1>;
template class Materials<2>;
template class Materials<3>;

} // namespace ashlar
