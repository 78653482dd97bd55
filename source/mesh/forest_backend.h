#pragma once

#include "mesh/forest.h"

#include <span>

namespace ashlar {

/// What holds a forest's cells and moves them between ranks: p4est, or in 1D a list of intervals.
template <int dim>
class ForestBackend {
public:
  virtual ~ForestBackend() = default;

  virtual const dealii::parallel::TriangulationBase<dim>& triangulation() const = 0;
  /// As Forest::adapt, with the plans checked and their loads turned into positive `weights`.
  virtual std::vector<Inheritance> adapt(std::span<const CellPlan> plans,
                                         std::span<const unsigned> weights) = 0;
};

/// The domain after `refinements` uniform ones, with equally many cells on each rank. Collective.
/// @{
std::unique_ptr<ForestBackend<1>> plant_forest(const Domain<1>& domain, int refinements,
                                               MPI_Comm communicator);
std::unique_ptr<ForestBackend<2>> plant_forest(const Domain<2>& domain, int refinements,
                                               MPI_Comm communicator);
std::unique_ptr<ForestBackend<3>> plant_forest(const Domain<3>& domain, int refinements,
                                               MPI_Comm communicator);
/// @}

} // namespace ashlar
