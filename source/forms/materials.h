#pragma once

#include "forms/selection.h"
#include "forms/subdivision.h"

namespace ashlar {

/// The names that `Equation/Definitions` adds to the coordinates.
Scope make_scope(int dim, const Parameters& parameters);

/// The data of one material. Its clauses with a `where(...)` are part of the formulas.
template <int dim>
struct Material {
  /// Their order in a Subdivision.
  enum Datum { of_diffusion, of_convection, of_reaction, of_source };

  Field<dim> diffusion; ///< one component, or dim²
  Field<dim> convection;
  Field<dim> reaction;
  Field<dim> source;
  bool lacks_diffusion; ///< somewhere, for want of a clause
};

/// The `Equation` parameters, as formulas for each region of the mesh.
template <int dim>
class Materials {
public:
  Materials(const Parameters& parameters, const Scope& scope, const Labels& labels);

  /// Regions that the same clauses hold in share one.
  const std::vector<Material<dim>>& all() const { return all_; }
  int index_of(unsigned region) const { return index_of_region_[region]; }
  /// By Material::Datum.
  const std::vector<Selection<dim>>& selections() const { return selections_; }

  const std::optional<Field<dim>>& exact_solution() const { return exact_; }
  const std::optional<Field<dim>>& exact_solution_with_gradient() const { return exact_with_gradient_; }
  /// Whether that gives the source everywhere.
  bool derive_source() const { return derive_source_; }

private:
  std::vector<Selection<dim>> selections_;
  std::vector<Material<dim>> all_;
  std::vector<int> index_of_region_;
  std::optional<Field<dim>> exact_;
  std::optional<Field<dim>> exact_with_gradient_;
  bool derive_source_ = false;
};

} // namespace ashlar
