#pragma once

#include "mesh/cell_map.h"
#include "mesh/labels.h"

#include <ashlar/base/parameters.h>

#include <deal.II/grid/tria.h>

namespace ashlar {

/// A mesh as plain data: what each reader and shape produces.
struct MeshDescription;

/// The validated and oriented coarse mesh that `Mesh/Shape` or `Mesh/File` asks for; its `dimension` selects
/// the Domain. Collective.
MeshDescription describe_mesh(const Parameters& parameters, MPI_Comm communicator);

/// The coarse mesh with its exact geometry and labels, whole on every rank.
template <int dim>
class Domain {
public:
  Domain(MeshDescription description, const Parameters& parameters);

  const Labels& boundaries() const;
  const Labels& materials() const;

  /// The geometry of any cell of a triangulation of this domain.
  CellMap<dim> map(const dealii::TriaIterator<dealii::CellAccessor<dim>>& cell) const;
};

} // namespace ashlar
