#pragma once

#include "forms/form.h"
#include "space/dirichlet_values.h"

namespace ashlar {

/// The built-in equation's Dirichlet boundary with continuous elements. All is collective.
template <int dim>
class Dirichlet {
public:
  /// The form must outlive this.
  explicit Dirichlet(const Form<dim>& form) : form_(&form), values_(form.unknowns()) {}

  /// See DirichletValues.
  Vector extension() const;

  /// A load on the cells' functions, less the form applied to `function`: on the cells that the fixed
  /// unknowns reach, and unchanged on the rest. The function may be the test function instead.
  Vector less_product(Vector load, const Vector& function, bool transposes = false) const;

  /// For each of the skeleton's faces, what its flux lacks of the reaction that holds the solution to the
  /// data. With that, the fluxes balance the source.
  std::vector<double> flux_corrections(const Vector& load, const Vector& solution) const;

private:
  bool is_on_it(const Face& face) const;
  /// Where the functions of a cell's vertices are among the coefficients.
  std::array<std::size_t, 1 << dim> vertices_of(CellIndex cell) const;

  const Form<dim>* form_;
  DirichletValues<dim> values_;
};

} // namespace ashlar
