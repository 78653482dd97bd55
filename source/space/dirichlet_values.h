#pragma once

#include "space/unknowns.h"

namespace ashlar {

/// The unknowns of continuous elements that Dirichlet data fix. They are taken in the hierarchical basis
/// whatever the space's own, so every basis gets the same boundary values. All is collective.
template <int dim>
class DirichletValues {
public:
  /// The data at n Gauss points along each axis of a face, point by point and at each all components; none
  /// if the face has no Dirichlet condition.
  using Data = std::function<std::span<const double>(const Face& face, int n)>;

  explicit DirichletValues(Unknowns<dim> free);

  /// The function with the boundary values whose free unknowns are zero. On each face the data are
  /// interpolated at the vertices and projected in between; where faces disagree, least squares decide.
  Vector extension(const Data& data) const;

  const Embedding& fixed() const { return fixed_; }
  /// The owned cells in which a fixed unknown has a part.
  const std::vector<CellIndex>& reached_cells() const { return reached_; }

private:
  void add_data(const Face& face, const Data& data, std::vector<double>& sums,
                std::vector<double>& counts) const;
  Vector fit(const std::vector<double>& sums, const std::vector<double>& counts) const;

  Unknowns<dim> free_;
  Embedding fixed_;
  std::vector<CellIndex> reached_;
};

} // namespace ashlar
