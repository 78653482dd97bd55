#pragma once

#include "forms/boundary.h"

namespace ashlar {

/// The names that `Equation/Definitions` adds to the coordinates.
Scope make_scope(int dim, const Parameters& parameters);

template <int dim>
struct Coefficients {
  dealii::Tensor<2, dim> diffusion;
  dealii::Tensor<1, dim> convection;
  double reaction = 0;
  bool operator==(const Coefficients&) const = default;
};

/// −∇·(K∇u) + b·∇u + c u = f with its boundary conditions, as the user gave it. Sampling it throws
/// InputError, on this rank alone, where the data are not finite or the diffusion is not positive.
template <int dim>
class Equation {
public:
  Equation(const Parameters& parameters, const Scope& scope, const Domain<dim>& domain);

  bool has_convection() const;
  /// Whether the formulas say so; others may turn out constant on the cell too.
  bool has_constant_coefficients(const Cell<dim>& cell) const;
  /// On a face, the cell's own one-sided values.
  void sample(const Cell<dim>& cell, const Samples<dim>& samples,
              std::vector<Coefficients<dim>>& result) const;

  bool has_source(const Cell<dim>& cell) const;
  /// Whether the exact solution gives the source everywhere.
  bool derives_source() const { return derives_source_; }
  void sample_source(const Cell<dim>& cell, const Samples<dim>& samples, std::vector<double>& result) const;

  const BoundaryConditions<dim>& boundary() const { return boundary_; }
  /// The condition's g.
  void sample_boundary_data(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                            const Samples<dim>& samples, std::vector<double>& result) const;

  /// The value, followed by the gradient.
  const std::optional<Field<dim>>& exact_solution() const { return exact_with_gradient_; }

private:
  /// A coefficient by material. Where no clause holds it is zero.
  struct Piecewise {
    Selection<dim> selection;
    std::vector<Field<dim>> fields{};
    /// What each piece adds to the source that is derived from the exact solution.
    std::vector<Field<dim>> derived_sources{};

    int piece(const Cell<dim>& cell) const;
    const Field<dim>& on(const Cell<dim>& cell) const { return fields[piece(cell)]; }
  };
  using Parse = std::function<std::vector<Expression>(const std::string& text)>;
  using Term = std::function<Expression(const std::vector<Expression>& coefficient, const Expression& u)>;

  Piecewise read(const Parameter<std::string>& parameter, const Parameters& parameters, const Scope& scope,
                 const Parse& parse, const Term& term) const;
  std::vector<const Field<dim>*> source_terms(const Cell<dim>& cell) const;

  const Labels* materials_;
  std::optional<Expression> exact_formula_;
  std::optional<Field<dim>> exact_;
  std::optional<Field<dim>> exact_with_gradient_;
  Piecewise diffusion_;
  Piecewise convection_;
  Piecewise reaction_;
  Piecewise source_;
  std::vector<bool> source_is_derived_; ///< per piece
  bool derives_source_ = false;
  BoundaryConditions<dim> boundary_;
};

} // namespace ashlar
