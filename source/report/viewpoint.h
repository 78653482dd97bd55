#pragma once

#include "report/raster.h"
#include "space/skeleton.h"

namespace ashlar {

/// How one mesh is looked at.
struct View {
  Plane plane;
  Frame frame;
  Spot focus; ///< the centre of the finest cell
};

/// How the meshes of a domain are looked at: what `Output/Slice` asks for, or else at their finest cell.
template <int dim>
class Viewpoint {
public:
  /// Refuses a slice that passes the domain by.
  Viewpoint(const Parameters& parameters, const Domain<dim>& domain);

  /// The same for any partition. Collective.
  View view_of(const Skeleton<dim>& skeleton) const;

private:
  void find_bounds(const Domain<dim>& domain);
  dealii::Point<dim> finest_center(const Skeleton<dim>& skeleton) const;

  dealii::Point<dim> lower_;
  dealii::Point<dim> upper_;
  Plane plane_;
  bool follows_finest_ = true;
};

} // namespace ashlar
