#pragma once

#include "forms/boundary.h"
#include "forms/homogenization.h"
#include "forms/materials.h"

#include <set>
#include <shared_mutex>

namespace ashlar {

template <int dim>
struct Coefficients {
  dealii::Tensor<2, dim> diffusion;
  dealii::Tensor<1, dim> convection;
  double reaction = 0;
  bool operator==(const Coefficients&) const = default;
};

/// The data that the discretization takes as constant on one cell: because they are, or as the mean of what
/// defies sampling.
template <int dim>
struct CellConstants {
  std::optional<Homogenized<dim>> diffusion;
  std::optional<dealii::Tensor<1, dim>> convection;
  std::optional<double> reaction;
  /// Averaged along with the reaction, so that the two still cancel where u is near f/c.
  std::optional<double> source;
  bool averages_diffusion = false;
  bool averages_lower_terms = false;

  bool has_all_coefficients() const { return diffusion && convection && reaction; }
};

/// −∇·(K∇u) + b·∇u + c u = f with its boundary conditions, as the user gave it. Sampling it throws
/// InputError, on this rank alone, where the data are not finite or the diffusion is not positive.
template <int dim>
class Equation {
public:
  Equation(const Parameters& parameters, const Scope& scope, const Domain<dim>& domain);

  const Materials<dim>& materials() const { return materials_; }
  const Material<dim>& material_of(const Cell<dim>& cell) const {
    return materials_.all()[materials_.index_of(cell.material)];
  }
  CellConstants<dim> constants_on(const Cell<dim>& cell) const;

  /// For the material's data, in the order of Material::Datum.
  Subdivision<dim> subdivide(const Cell<dim>& cell) const;

  bool has_convection() const;
  /// Whether the formulas say so; an app's functions may turn out constant on the cell too.
  bool has_constant_coefficients(const Cell<dim>& cell) const {
    return constants_on(cell).has_all_coefficients();
  }
  /// As the discretization takes them. On a face, the cell's own one-sided values.
  void sample(const Cell<dim>& cell, const Samples<dim>& samples,
              std::vector<Coefficients<dim>>& result) const {
    sample(material_of(cell), constants_on(cell), samples, result);
  }
  /// The formulas' own values, with no means.
  void sample_pointwise(const Cell<dim>& cell, const Samples<dim>& samples,
                        std::vector<Coefficients<dim>>& result) const {
    sample(material_of(cell), given_constants_[materials_.index_of(cell.material)], samples, result);
  }

  bool has_source(const Cell<dim>& cell) const { return !material_of(cell).source.is_zero(); }
  /// On a Gauss grid, as the discretization takes it: a rough source by its projection.
  void sample_source(const Cell<dim>& cell, const Samples<dim>& samples, std::vector<double>& result) const;

  const BoundaryConditions<dim>& boundary() const { return boundary_; }
  /// The condition's g on a Gauss grid, likewise.
  void sample_boundary_data(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                            const Samples<dim>& samples, std::vector<double>& result) const;
  void sample_boundary_data_pointwise(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                                      const Samples<dim>& samples, std::vector<double>& result) const;
  /// Robin's a on a Gauss grid; its mean if it defies sampling.
  void sample_transfer(const BoundaryCondition<dim>& condition, const Cell<dim>& cell,
                       const Samples<dim>& samples, std::vector<double>& result) const;
  /// For a, and then all that g is made of.
  Subdivision<dim> subdivide(const BoundaryCondition<dim>& condition, const Cell<dim>& cell, int face) const;

  /// The value, followed by the gradient.
  const std::optional<Field<dim>>& exact_solution() const {
    return materials_.exact_solution_with_gradient();
  }

private:
  using CellKey = std::tuple<unsigned, int, std::array<unsigned, 3>>;

  static void sample(const Material<dim>& material, const CellConstants<dim>& constants,
                     const Samples<dim>& samples, std::vector<Coefficients<dim>>& result);
  /// Whether all of the material's data are, by their enclosures.
  bool is_smooth_on(const Cell<dim>& cell) const;
  void take_means(const Cell<dim>& cell, CellConstants<dim>& constants) const;

  const Domain<dim>* domain_;
  Materials<dim> materials_;
  std::vector<CellConstants<dim>> given_constants_; ///< by material
  BoundaryConditions<dim> boundary_;

  /// Of the cells with a rough coefficient, whose means cost as much as a thousand samples.
  mutable std::map<CellKey, CellConstants<dim>> known_constants_;
  /// Some of the cells on which all data are smooth. Most cells last many cycles, and a formula's enclosure
  /// costs as much as a hundred samples.
  mutable std::set<CellKey> smooth_cells_;
  mutable std::shared_mutex mutex_;
};

} // namespace ashlar
