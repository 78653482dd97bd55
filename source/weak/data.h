#pragma once

#include "forms/boundary_clauses.h"

#include <ashlar/weak/integrand.h>

namespace ashlar {

template <int dim>
class TimeFormulas;

namespace detail {

/// The points at which a term is being evaluated, in one cell.
template <int dim>
struct Quadrature {
  const Cell<dim>* cell = nullptr;
  const Face* face = nullptr;
  const Samples<dim>* samples = nullptr;
  int side = 0;
  std::uint64_t serial = 0; ///< no two sets of points, or times, share one
};

template <int dim>
struct FormContext {
  const Parameters& parameters;
  const Domain<dim>& domain;
  FormTraits traits;
  bool is_continuous;
  /// Those that the form has asked for.
  mutable std::vector<std::shared_ptr<const TimeFormulas<dim>>> formulas{};

  /// In a time-dependent form `t` is a constant, so that formulas are parsed anew for each time.
  Scope scope_at(double time) const;
};

} // namespace detail

/// A text parameter of any module.
const Parameter<std::string>& text_parameter(std::string_view key);

/// `where: formulas; where: formulas` at any time. Sampling throws InputError on this rank alone.
template <int dim>
class TimeFormulas {
public:
  using Parse = std::function<std::vector<Expression>(const Scope&, const std::string& text)>;

  TimeFormulas(const Parameter<std::string>& parameter, const detail::FormContext<dim>& context,
               FormulaParameter::By by, Parse parse);
  /// With one formula for each of the solution's components, or the word `exact` for those.
  static TimeFormulas like_solution(const Parameter<std::string>& parameter,
                                    const detail::FormContext<dim>& context, FormulaParameter::By by);

  const Selection<dim>& selection() const { return selection_; }
  bool is_by_material() const { return by_ == FormulaParameter::By::material; }
  /// Of all clauses that hold on some of the cell or the face; none if there are none.
  std::vector<Expression> formulas_at(const Cell<dim>& cell, const Face* face, double time) const;
  const Field<dim>* field_at(const Cell<dim>& cell, const Face* face, double time) const;
  const Field<dim>& field(int clause, double time) const;

private:
  void parse_at(double time) const;
  std::optional<unsigned> region_at(const Cell<dim>& cell, const Face* face) const;

  const Parameter<std::string>* parameter_;
  const detail::FormContext<dim>* context_;
  FormulaParameter::By by_;
  Parse parse_;
  Selection<dim> selection_;
  mutable double time_ = 0;
  mutable std::vector<std::vector<Expression>> formulas_; ///< by clause, as are the fields
  mutable std::vector<Field<dim>> fields_;
  mutable std::map<std::optional<int>, Field<dim>> piecewise_; ///< by the clause that names a region
};

/// `Equation/Exact solution`, `Boundary/Dirichlet` and `Boundary/Neumann`, for any number of components.
template <int dim>
class FormData {
public:
  explicit FormData(const detail::FormContext<dim>& context);

  bool has_exact_solution() const { return has_exact_solution_; }
  /// Each component's value, followed by its gradient.
  std::vector<Field<dim>> exact_solution(double time) const;

  const BoundaryClauses<dim>& clauses() const { return clauses_; }
  BoundaryKind kind_at(const Cell<dim>& cell, const Face& face) const {
    return clauses_.all()[clauses_.at_center(cell, face)].kind;
  }
  /// The condition's g; null for 0.
  const Field<dim>* field_at(const Cell<dim>& cell, const Face& face, double time) const;
  /// That of one of `clauses()`.
  const Field<dim>* dirichlet_field(int number, double time) const;
  /// The same point by point on a Gauss grid, by its projection if it is rough.
  void sample(const Cell<dim>& cell, const Face& face, const Samples<dim>& samples, double time,
              std::vector<double>& result) const;

private:
  const detail::FormContext<dim>* context_;
  bool has_exact_solution_;
  TimeFormulas<dim> exact_;
  TimeFormulas<dim> dirichlet_;
  TimeFormulas<dim> neumann_;
  BoundaryClauses<dim> clauses_;
};

} // namespace ashlar
