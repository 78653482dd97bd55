#pragma once

#include "space/samples.h"
#include "space/space.h"

namespace ashlar {

/// r_e in one of a face's cells, as a linear map from a scalar jump at the face's points to a vector field at
/// the points of a target grid, axis by axis. Its mass matrix is diagonal at the cell's Gauss points.
template <int dim>
class FaceLifting {
public:
  /// With n points along each of the face's axes.
  FaceLifting(const Space<dim>& space, const Face& face, int side, int n, const Grid& target);

  /// Of either side of the face.
  const Grid& grid(int side) const { return grids_[side]; }

  void add(const double* jump, double* field) const;
  void apply_transposed(const double* field, double* jump) const;

private:
  std::array<Grid, 2> grids_;
  int side_;
  Grid target_;
  const Basis* deltas_;
  std::vector<dealii::Tensor<1, dim>> weighted_normals_;
  std::vector<double> inverse_mass_;
  mutable std::vector<double> coefficients_;
  mutable std::vector<double> values_;
};

} // namespace ashlar
