#include "forms/equation.h"

#include <fmt/format.h>

#include <cstring>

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
    return {0};
  const ExpressionArray array = scope.parse_array(text);
  const bool is_zero = array.rank == 0 && array.entries[0].constant() == 0;
  if (array.rank != 1 && dim > 1 && !is_zero)
    throw InputError(fmt::format("the convection is a vector of {} entries, in square brackets", dim));
  return array.entries;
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

Expression reaction_term(const Formulas& reaction, const Expression& u) {
  return reaction[0] * u;
}

std::optional<Expression> read_exact(const Parameters& parameters, const Scope& scope) {
  if (exact_parameter(parameters).empty())
    return {};
  return parsing(exact_parameter, parameters, [&] { return scope.parse(exact_parameter(parameters)); });
}

template <int dim>
bool is_symmetric_positive(const dealii::Tensor<2, dim>& k) {
  const double size = std::abs(trace(k));
  if ((k - transpose(k)).norm() > 1e-12 * size || !(k[0][0] > 0))
    return false;
  if constexpr (dim > 1)
    return k[0][0] / size * k[1][1] > k[0][1] / size * k[1][0] && determinant(k / size) > 0;
  return true;
}

/// At as many of the points as `result` has entries.
template <int dim>
void sample_diffusion(const Field<dim>& diffusion, const Samples<dim>& samples,
                      std::span<Coefficients<dim>> result) {
  thread_local std::vector<double> values;
  const bool is_scalar = diffusion.components() == 1;
  diffusion.sample_from_inside(samples, values);
  for (int q = 0; q < std::ssize(result); ++q) {
    dealii::Tensor<2, dim>& k = result[q].diffusion;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        k[i][j] = is_scalar ? (i == j ? values[q] : 0) : values[(q * dim + i) * dim + j];
    // It may vanish on a face, as the radius does on an axis of symmetry.
    const bool is_valid = samples.grid().face_number() ? trace(k) >= 0
                          : is_scalar                  ? values[q] > 0
                                                       : is_symmetric_positive(k);
    if (!is_valid)
      throw InputError(fmt::format(
          "{}: the diffusion must be {}, but at {} it is {:.6g}", diffusion.place(),
          is_scalar ? "positive" : "symmetric and positive definite", to_text(samples.points()[q]),
          fmt::join(std::span(values).subspan(q * diffusion.components(), diffusion.components()), ", ")));
  }
}

} // namespace

Scope make_scope(int dim, const Parameters& parameters) {
  return parsing(definitions_parameter, parameters,
                 [&] { return Scope(dim, definitions_parameter(parameters)); });
}

template <int dim>
int Equation<dim>::Piecewise::piece(const Cell<dim>& cell) const {
  const std::optional<int> clause = selection.find(cell.material, [&] { return cell.map.center(); });
  return clause ? *clause : selection.rest().value_or(static_cast<int>(fields.size()) - 1);
}

template <int dim>
typename Equation<dim>::Piecewise Equation<dim>::read(const Parameter<std::string>& parameter,
                                                      const Parameters& parameters, const Scope& scope,
                                                      const Parse& parse, const Term& term) const {
  Piecewise result{{parameter, parameters, scope, *materials_, "material"}};
  const auto add = [&](const Formulas& formulas, const std::string& place) {
    result.fields.emplace_back(formulas, place);
    result.derived_sources.emplace_back(
        Formulas{exact_formula_ && term ? term(formulas, *exact_formula_) : 0},
        exact_parameter.place(parameters) + ", in the source derived from it");
  };
  for (const std::string& text : result.selection.values())
    add(parsing(parameter, parameters, [&] { return parse(text); }), result.selection.place());
  add({0}, result.selection.place() + ", which names no value for this material");
  return result;
}

template <int dim>
Equation<dim>::Equation(const Parameters& parameters, const Scope& scope, const Domain<dim>& domain)
    : materials_(&domain.materials()), exact_formula_(read_exact(parameters, scope)),
      diffusion_(read(
          diffusion_parameter, parameters, scope,
          [&](const std::string& text) { return parse_diffusion(scope, text); }, diffusion_term<dim>)),
      convection_(read(
          convection_parameter, parameters, scope,
          [&](const std::string& text) { return parse_convection(dim, scope, text); }, convection_term)),
      reaction_(read(
          reaction_parameter, parameters, scope,
          [&](const std::string& text) { return Formulas{scope.parse(text)}; }, reaction_term)),
      source_(read(
          source_parameter, parameters, scope,
          [&](const std::string& text) {
            return Formulas{strings::folded(text) == "auto" ? 0 : scope.parse(text)};
          },
          nullptr)),
      boundary_(parameters, scope, domain, exact_formula_.has_value()) {
  for (const std::string& text : source_.selection.values())
    source_is_derived_.push_back(strings::folded(text) == "auto");
  derives_source_ = exact_formula_ && source_.selection.rest() && source_is_derived_ == std::vector{true};
  source_is_derived_.push_back(false);

  if (exact_formula_) {
    Formulas formulas{*exact_formula_};
    exact_.emplace(formulas, exact_parameter.place(parameters));
    for (int axis = 0; axis < dim; ++axis)
      formulas.push_back(exact_formula_->derivative(axis));
    exact_with_gradient_.emplace(formulas, exact_parameter.place(parameters) + ", or its gradient");
  }
}

template <int dim>
bool Equation<dim>::has_convection() const {
  return !std::ranges::all_of(convection_.fields, &Field<dim>::is_zero);
}

template <int dim>
bool Equation<dim>::has_constant_coefficients(const Cell<dim>& cell) const {
  return diffusion_.on(cell).is_constant() && convection_.on(cell).is_constant() &&
         reaction_.on(cell).is_constant();
}

template <int dim>
void Equation<dim>::sample(const Cell<dim>& cell, const Samples<dim>& samples,
                           std::vector<Coefficients<dim>>& result) const {
  thread_local std::vector<double> values;
  const int count = samples.size();
  // Constants are sampled at one point, and copied.
  const int distinct = has_constant_coefficients(cell) ? 1 : count;
  result.resize(count);
  std::fill_n(result.begin(), distinct, Coefficients<dim>{});

  sample_diffusion<dim>(diffusion_.on(cell), samples, std::span(result).first(distinct));
  if (const Field<dim>& convection = convection_.on(cell); !convection.is_zero()) {
    convection.sample_from_inside(samples, values);
    for (int q = 0; q < distinct; ++q)
      for (int i = 0; i < dim; ++i)
        result[q].convection[i] = values[q * dim + i];
  }
  if (const Field<dim>& reaction = reaction_.on(cell); !reaction.is_zero() && !samples.grid().face_number()) {
    reaction.sample(samples, values);
    for (int q = 0; q < distinct; ++q)
      result[q].reaction = values[q];
  }
  const Coefficients<dim> first = result[0];
  for (int q = distinct; q < count; ++q) // deal.II's tensors would be copied entry by entry
    std::memcpy(static_cast<void*>(&result[q]), &first, sizeof(first));
}

template <int dim>
std::vector<const Field<dim>*> Equation<dim>::source_terms(const Cell<dim>& cell) const {
  const int piece = source_.piece(cell);
  std::vector<const Field<dim>*> terms{&source_.fields[piece]};
  if (source_is_derived_[piece])
    for (const Piecewise* coefficient : {&diffusion_, &convection_, &reaction_})
      terms.push_back(&coefficient->derived_sources[coefficient->piece(cell)]);
  std::erase_if(terms, std::mem_fn(&Field<dim>::is_zero));
  return terms;
}

template <int dim>
bool Equation<dim>::has_source(const Cell<dim>& cell) const {
  return !source_terms(cell).empty();
}

template <int dim>
void Equation<dim>::sample_source(const Cell<dim>& cell, const Samples<dim>& samples,
                                  std::vector<double>& result) const {
  thread_local std::vector<double> values;
  result.assign(samples.size(), 0);
  for (const Field<dim>* term : source_terms(cell)) {
    term->sample(samples, values);
    for (int q = 0; q < samples.size(); ++q)
      result[q] += values[q];
  }
}

template <int dim>
void Equation<dim>::sample_boundary_data(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                                         const Samples<dim>& samples, std::vector<double>& result) const {
  // The user's data hold on the boundary itself; the exact solution may differ on a slit's two lips.
  if (condition.data)
    return condition.data->sample(samples, result);
  if (condition.kind == BoundaryKind::dirichlet)
    return exact_->sample_from_inside(samples, result);

  std::vector<double> exact;
  std::vector<Coefficients<dim>> coefficients;
  exact_with_gradient_->sample_from_inside(samples, exact);
  sample(cell, samples, coefficients);
  result.assign(samples.size(), 0);
  if (condition.transfer)
    condition.transfer->sample(samples, result);
  for (int q = 0; q < samples.size(); ++q) {
    const double* u = &exact[q * (1 + dim)];
    const auto conormal = coefficients[q].diffusion * samples.normal(q);
    result[q] *= u[0];
    for (int i = 0; i < dim; ++i)
      result[q] += conormal[i] * u[1 + i];
  }
}

template class Equation<1>;
template class Equation<2>;
template class Equation<3>;

} // namespace ashlar
