#include "weak/data.h"

#include "base/by_dimension.h"
#include "base/catalog.h"
#include "expression/given_name.h"
#include "forms/composite_rule.h"
#include "forms/equation.h"

#include <fmt/format.h>

namespace ashlar {
namespace {

constexpr std::string_view exact_key = "Equation/Exact solution";

bool says_exact(const std::string& text) {
  return strings::folded(text) == "exact";
}

std::vector<Expression> parse_components(const Scope& scope, const std::string& text, int components) {
  if (components == 1)
    return {scope.parse(text)};
  if (text.starts_with('['))
    return scope.parse_list(text, components);
  if (scope.parse(text).constant() != 0)
    throw InputError(fmt::format(
        "the solution has {} components; give a formula for each, in square brackets", components));
  return std::vector<Expression>(components);
}

std::vector<Expression> parse_tensor(const Scope& scope, const std::string& text, int dim, int rank) {
  if (rank == 0)
    return {scope.parse(text)};
  const ExpressionArray array = scope.parse_array(text);
  if (array.rank == rank)
    return array.entries;
  if (array.rank != 0 || (rank == 1 && dim > 1 && array.entries[0].constant() != 0))
    throw InputError(rank == 1 ? fmt::format("this is a vector of {} entries, in square brackets", dim)
                               : "this is a number, or a tensor such as [[a, 0], [0, b]]");
  std::vector<Expression> entries(rank == 1 ? dim : dim * dim);
  for (int axis = 0; axis < dim; ++axis)
    entries[rank == 1 ? axis : axis * (dim + 1)] = array.entries[0];
  return entries;
}

/// A form asks for one point at a time, and for each many times.
template <int dim>
class FormulaSampler {
public:
  FormulaSampler(std::shared_ptr<const TimeFormulas<dim>> formulas, int entries)
      : formulas_(std::move(formulas)), entries_(entries) {}

  const double* operator()(const CellPoint<dim>& at) {
    const detail::Quadrature<dim>& quadrature = *at.quadrature;
    auto& [serial, values] = known_[quadrature.side];
    if (serial != quadrature.serial) {
      if (const Field<dim>* field = formulas_->field_at(*quadrature.cell, quadrature.face, at.time))
        field->sample_from_inside(*quadrature.samples, values);
      else
        values.assign(entries_ * quadrature.samples->size(), 0);
      serial = quadrature.serial;
    }
    return &values[at.index * entries_];
  }

private:
  std::shared_ptr<const TimeFormulas<dim>> formulas_;
  int entries_;
  std::array<std::pair<std::uint64_t, std::vector<double>>, 2> known_{};
};

} // namespace

const Parameter<std::string>& text_parameter(std::string_view key) {
  return dynamic_cast<const Parameter<std::string>&>(catalog::find(key));
}

template <int dim>
Scope detail::FormContext<dim>::scope_at(double time) const {
  std::optional<GivenName> name;
  if (traits.is_transient)
    name.emplace("t", time);
  return make_scope(dim, parameters);
}

template <int dim>
Setup<dim>::operator const Parameters&() const {
  return context_->parameters;
}

template <int dim>
std::function<const double*(const CellPoint<dim>&)> Setup<dim>::sampler(const FormulaParameter& parameter,
                                                                        int rank) const {
  context_->formulas.push_back(std::make_shared<TimeFormulas<dim>>(
      text_parameter(parameter.key()), *context_, parameter.by(),
      [rank](const Scope& scope, const std::string& text) { return parse_tensor(scope, text, dim, rank); }));
  return FormulaSampler<dim>(context_->formulas.back(), kernels::power(dim, rank));
}

template <int dim>
TimeFormulas<dim>::TimeFormulas(const Parameter<std::string>& parameter,
                                const detail::FormContext<dim>& context, FormulaParameter::By by, Parse parse)
    : parameter_(&parameter), context_(&context), by_(by), parse_(std::move(parse)),
      selection_(parameter, context.parameters, context.scope_at(0),
                 by == FormulaParameter::By::material ? context.domain.materials()
                                                      : context.domain.boundaries(),
                 by == FormulaParameter::By::material ? "material" : "boundary") {
  parse_at(0);
}

template <int dim>
TimeFormulas<dim> TimeFormulas<dim>::like_solution(const Parameter<std::string>& parameter,
                                                   const detail::FormContext<dim>& context,
                                                   FormulaParameter::By by) {
  return {parameter, context, by,
          [exact = text_parameter(exact_key)(context.parameters),
           components = context.traits.components](const Scope& scope, const std::string& text) {
            if (says_exact(text) && exact.empty())
              throw InputError(fmt::format("'exact' needs an {}", exact_key));
            return parse_components(scope, says_exact(text) ? exact : text, components);
          }};
}

template <int dim>
void TimeFormulas<dim>::parse_at(double time) const {
  const Scope scope = context_->scope_at(time);
  std::vector<std::vector<Expression>> formulas;
  std::vector<Field<dim>> fields;
  for (const std::string& text : selection_.values()) {
    formulas.push_back(parsing(*parameter_, context_->parameters, [&] { return parse_(scope, text); }));
    fields.emplace_back(formulas.back(),
                        selection_.place() + (time == 0 ? "" : fmt::format(", at t = {:.6g}", time)));
  }
  formulas_ = std::move(formulas);
  fields_ = std::move(fields);
  piecewise_.clear();
  time_ = time;
}

template <int dim>
std::optional<unsigned> TimeFormulas<dim>::region_at(const Cell<dim>& cell, const Face* face) const {
  if (by_ == FormulaParameter::By::material)
    return cell.material;
  return face != nullptr && face->at_boundary() ? std::optional(face->region) : std::nullopt;
}

template <int dim>
std::vector<Expression> TimeFormulas<dim>::formulas_at(const Cell<dim>& cell, const Face* face,
                                                       double time) const {
  const std::optional<unsigned> region = region_at(cell, face);
  if (!region || fields_.empty())
    return {};
  if (time != time_)
    parse_at(time);
  const Cases cases = selection_.cases_in(*region);
  std::vector<Expression> result;
  result.reserve(formulas_[0].size());
  for (std::size_t k = 0; k < formulas_[0].size(); ++k)
    result.push_back(choose(cases, [&](int clause) { return formulas_[clause][k]; }));
  return result;
}

template <int dim>
const Field<dim>* TimeFormulas<dim>::field_at(const Cell<dim>& cell, const Face* face, double time) const {
  const std::optional<unsigned> region = region_at(cell, face);
  if (!region)
    return nullptr;
  const std::optional<int> named = selection_.naming(*region);
  if (!selection_.has_conditions()) {
    const std::optional<int> clause = named ? named : selection_.rest();
    return clause ? &field(*clause, time) : nullptr;
  }
  const std::string& place = field(0, time).place();
  if (!piecewise_.contains(named))
    piecewise_.try_emplace(named, formulas_at(cell, face, time), place);
  return &piecewise_.at(named);
}

template <int dim>
const Field<dim>& TimeFormulas<dim>::field(int clause, double time) const {
  if (time != time_)
    parse_at(time);
  return fields_[clause];
}

template <int dim>
FormData<dim>::FormData(const detail::FormContext<dim>& context)
    : context_(&context), has_exact_solution_(!text_parameter(exact_key)(context.parameters).empty()),
      exact_(TimeFormulas<dim>::like_solution(text_parameter(exact_key), context,
                                              FormulaParameter::By::material)),
      dirichlet_(TimeFormulas<dim>::like_solution(text_parameter("Boundary/Dirichlet"), context,
                                                  FormulaParameter::By::boundary)),
      neumann_(TimeFormulas<dim>::like_solution(text_parameter("Boundary/Neumann"), context,
                                                FormulaParameter::By::boundary)),
      clauses_(context.parameters, context.scope_at(0), context.domain, has_exact_solution_) {
  exact_solution(0); // it cannot go by material
  const std::string& place = neumann_.selection().place();
  if (std::ranges::any_of(neumann_.selection().values(), says_exact))
    throw InputError(place +
                     ": the flux of an app's weak form cannot be derived; write it in place of 'exact'");
}

template <int dim>
std::vector<Field<dim>> FormData<dim>::exact_solution(double time) const {
  std::vector<Field<dim>> fields;
  if (!has_exact_solution_)
    return fields;
  const Parameter<std::string>& parameter = text_parameter(exact_key);
  const Parameters& parameters = context_->parameters;
  for (const Expression& component : parsing(parameter, parameters, [&] {
         return parse_components(context_->scope_at(time), parameter(parameters),
                                 context_->traits.components);
       })) {
    std::vector formulas{component};
    for (int axis = 0; axis < dim; ++axis)
      formulas.push_back(component.derivative(axis));
    fields.emplace_back(formulas, parameter.place(parameters) + ", or its gradient");
  }
  return fields;
}

template <int dim>
const Field<dim>* FormData<dim>::dirichlet_field(int number, double time) const {
  const auto& [kind, value, clause] = clauses_.all()[number];
  if (says_exact(value))
    return &exact_.field(0, time);
  return clause ? &dirichlet_.field(*clause, time) : nullptr;
}

template <int dim>
const Field<dim>* FormData<dim>::field_at(const Cell<dim>& cell, const Face& face, double time) const {
  const int number = clauses_.at_center(cell, face);
  return clauses_.all()[number].kind == BoundaryKind::dirichlet ? dirichlet_field(number, time)
                                                                : neumann_.field_at(cell, &face, time);
}

template <int dim>
void FormData<dim>::sample(const Cell<dim>& cell, const Face& face, const Samples<dim>& samples, double time,
                           std::vector<double>& result) const {
  const Field<dim>* const field = field_at(cell, face, time);
  // The exact solution may differ on a slit's two lips.
  const bool is_exact = says_exact(clauses_.all()[clauses_.at_center(cell, face)].value);
  if (field != nullptr)
    sample_projection(context_->domain, cell.map, *field, samples, result,
                      is_exact ? &Field<dim>::sample_from_inside : &Field<dim>::sample);
  else
    result.assign(samples.size() * context_->traits.components, 0);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template struct detail::FormContext<dim>;                                                                  \
  template class Setup<dim>;                                                                                 \
  template class TimeFormulas<dim>;                                                                          \
  template class FormData<dim>;
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
