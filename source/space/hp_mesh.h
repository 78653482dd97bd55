#pragma once

#include "partition/sharing.h"
#include "space/space.h"

namespace ashlar {

/// What becomes of a cell in the next mesh.
struct Refinement {
  bool split = false;
  int degree = 0;
};

/// Where a cell comes from, and what it brings along.
struct Lineage {
  /// The cell of the mesh before that it is, or is a child of.
  int rank = 0;
  CellIndex cell = 0;
  int child = -1; ///< negative if it is that cell
  int old_degree = 0;

  int degree = 0;
  double error = 1; ///< its share of that cell's indicator
};

/// A forest with a degree for each cell, shared among the ranks by any partitioner. The forest adapts on
/// p4est's own partition; only small records follow it there, and coefficients go straight to their new
/// owners.
template <int dim>
class HpMesh {
public:
  /// Of a space's owned cells, apart from their errors. Collective.
  using Facts = std::function<std::vector<CellFacts>(const Space<dim>&)>;

  /// `degrees` follow the forest's locally owned cells. Everything but the accessors is collective.
  HpMesh(Forest<dim>& forest, const std::vector<std::uint8_t>& degrees, std::string family, Sharing sharing,
         Facts facts);

  const Space<dim>& space() const { return *space_; }
  const Sharing& sharing() const { return sharing_; }
  const std::vector<Lineage>& lineages() const { return lineages_; }
  /// With the errors that the cells inherited, or were last given.
  std::vector<CellFacts> facts() const;

  /// `indicators` are the squares of the owned cells' errors.
  void note_errors(std::span<const double> indicators);

  /// Replaces the space, and returns `function` in the new one: exactly the old, unless a degree fell.
  Vector refine(const std::vector<Refinement>& refinements, const Vector& function);
  /// The same for a new partition alone.
  Vector repartition(Sharing sharing, const Vector& function);

private:
  void adapt_forest(const std::vector<CellPlan>& plans);
  void make_space(const Skeleton<dim>& skeleton);
  void share_out(bool has_history);
  Vector inherit(const Vector& function, const std::vector<std::size_t>& offsets) const;

  Forest<dim>* forest_;
  std::string family_;
  Sharing sharing_;
  Facts facts_;
  std::optional<Skeleton<dim>> of_forest_;
  std::optional<Skeleton<dim>> of_partitioner_;
  std::optional<Space<dim>> space_;
  std::vector<Lineage> lineages_; ///< of the space's owned cells
};

/// For each cell, the entry of its ancestor in lists that follow the owned cells of the mesh before.
/// Collective.
std::vector<int> inherit_entries(const std::vector<Lineage>& lineages, const std::vector<int>& entries,
                                 MPI_Comm communicator);

} // namespace ashlar
