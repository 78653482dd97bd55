#pragma once

#include "forms/form.h"

namespace ashlar {

/// The Dirichlet boundary of continuous elements, where the data fix unknowns. Those are taken in the
/// hierarchical basis whatever the space's own, so every basis gets the same boundary values. All is
/// collective.
template <int dim>
class Dirichlet {
public:
  /// The form must outlive this.
  explicit Dirichlet(const Form<dim>& form);

  /// The function with the boundary values whose free unknowns are zero. On each face the data are
  /// interpolated at the vertices and projected in between; where faces disagree, least squares decide.
  Vector extension() const;

  /// A load on the cells' functions, less the form applied to `function`: on the cells that the fixed
  /// unknowns reach, and unchanged on the rest. The function may be the test function instead.
  Vector less_product(Vector load, const Vector& function, bool transposes = false) const;

  /// For each of the skeleton's faces, what its flux lacks of the reaction that holds the solution to the
  /// data. With that, the fluxes balance the source.
  std::vector<double> flux_corrections(const Vector& load, const Vector& solution) const;

private:
  bool is_on_it(const Face& face) const;
  void add_data(const Face& face, std::vector<double>& sums, std::vector<double>& counts) const;
  Vector fit(const std::vector<double>& sums, const std::vector<double>& counts) const;
  /// Where the functions of a cell's vertices are among the coefficients.
  std::array<std::size_t, 1 << dim> vertices_of(CellIndex cell) const;

  const Form<dim>* form_;
  Embedding fixed_;
  std::vector<CellIndex> reached_;
};

} // namespace ashlar
