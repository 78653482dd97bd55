#pragma once

#include "expression/expression.h"
#include "mesh/dealii_versions.h"
#include "mesh/domain.h"

#include <deal.II/distributed/tria_base.h>

#include <memory>
#include <optional>
#include <vector>

namespace ashlar {

/// What is to become of one locally owned cell, and what travels with it.
struct CellPlan {
  bool split = false;
  /// The work that the cell, or each of its children, will cause; only ratios matter.
  double load = 1;
  std::vector<double> payload;
  /// All siblings must say the same. They then merge into their parent, unless 2:1 balance forbids it.
  bool merge = false;
};

/// What a locally owned cell of the new mesh inherits.
struct Inheritance {
  /// Which child of the old cell it is, or none if it is that cell. 2:1 balance splits unplanned cells too.
  std::optional<int> child;
  /// Of a parent, those of its children, one after another.
  std::vector<double> payload;
};

template <int dim>
class ForestBackend;

/// The adaptive, distributed mesh. Lists of cells follow the locally owned ones in deal.II's active order.
/// All functions that change it are collective.
template <int dim>
class Forest {
public:
  /// Cells of this level cannot be split.
  static constexpr int deepest_level = dim == 3 ? 18 : 29;

  /// Applies the uniform and local refinements that the parameters ask for. The domain must outlive the
  /// forest.
  Forest(const Domain<dim>& domain, const Parameters& parameters, const Scope& scope, MPI_Comm communicator);
  Forest(Forest&& other) noexcept;
  Forest& operator=(Forest&& other) noexcept;
  ~Forest();

  const Domain<dim>& domain() const { return *domain_; }
  /// Everything past this module uses this base class alone. `adapt` may replace the object, so nothing
  /// may be attached to it then.
  const dealii::parallel::TriangulationBase<dim>& triangulation() const;

  /// Splits and merges cells, restores 2:1 balance, and shares the cells among the ranks by load. Splitting a
  /// cell of the deepest level throws ComputationError and changes nothing.
  std::vector<Inheritance> adapt(const std::vector<CellPlan>& plans);

private:
  const Domain<dim>* domain_;
  std::unique_ptr<ForestBackend<dim>> backend_;
};

} // namespace ashlar
