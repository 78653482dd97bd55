#pragma once

#include "mesh/cell_map.h"
#include "mesh/description.h"
#include "mesh/labels.h"
#include "mesh/periodic.h"

#include <ashlar/base/parameters.h>

#include <deal.II/grid/tria.h>

#include <memory>

namespace ashlar {

/// The validated and oriented coarse mesh that `Mesh/Shape` or `Mesh/File` asks for; its `dimension` selects
/// the Domain. Collective.
MeshDescription describe_mesh(const Parameters& parameters, MPI_Comm communicator);
/// The same for a file that no parameter names.
MeshDescription describe_mesh_file(const std::filesystem::path& file, MPI_Comm communicator);

template <int dim>
class Atlas;

/// The coarse mesh with its exact geometry and labels, whole on every rank.
template <int dim>
class Domain {
public:
  Domain(MeshDescription description, const Parameters& parameters);

  const Labels& boundaries() const { return boundaries_.labels; }
  const Labels& materials() const { return materials_.labels; }
  /// The pairs of `Boundary/Periodic`, as indices into `boundaries().all`.
  const std::vector<std::array<int, 2>>& periodic_pairs() const { return periodicity_.pairs; }

  /// The geometry of any cell of a triangulation of this domain. The cell's manifold id, which children
  /// inherit, says which coarse cell it lies in.
  CellMap<dim> map(const dealii::TriaIterator<dealii::CellAccessor<dim>>& cell) const;
  CellMap<dim> map(unsigned coarse_cell) const;

  /// Of the box around the coarse mesh's vertices.
  const Vertex& lower_corner() const { return lower_corner_; }
  const Vertex& upper_corner() const { return upper_corner_; }
  double diameter() const;

  /// See find_bodies.
  unsigned body_of(unsigned coarse_cell) const { return bodies_[coarse_cell]; }
  unsigned body_count() const { return body_count_; }

  /// What a triangulation of this domain is built from.
  /// @{
  const MeshDescription& description() const { return description_; }
  const std::vector<Seam>& seams() const { return periodicity_.seams; }
  dealii::Point<dim> vertex(unsigned index) const;
  dealii::CellData<dim> coarse_cell(unsigned index) const;
  dealii::types::boundary_id boundary_id(const BoundaryFace& face) const;
  /// @}

private:
  MeshDescription description_;
  LabelledTags boundaries_;
  LabelledTags materials_;
  Periodicity periodicity_;
  std::shared_ptr<const Atlas<dim>> atlas_;
  std::vector<unsigned> bodies_;
  unsigned body_count_ = 0;
  Vertex lower_corner_{};
  Vertex upper_corner_{};
};

} // namespace ashlar
