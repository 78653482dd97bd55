#pragma once

#include "partition/sharing.h"
#include "space/space.h"

namespace ashlar {

/// What becomes of a cell in the next mesh.
struct Refinement {
  bool split = false;
  int degree = 0;
  /// Should it be split, as asked or for balance; 0 stands for `degree`.
  std::array<std::uint8_t, 8> child_degrees{};
  /// If all siblings give one, they merge into their parent, unless balance forbids it.
  int merged_degree = 0;
  /// Of the cell, or of its children together. It keeps the one that it has unless this gives another.
  std::optional<double> predicted_error{};

  int degree_of(int child) const { return child_degrees[child] > 0 ? child_degrees[child] : degree; }
};

/// A cell of the mesh before.
struct Origin {
  int rank = 0;
  CellIndex cell = 0;
  int old_degree = 0;
};

/// Where a cell comes from, and what it brings along. It is its origin, a child of that, or its parent.
struct Lineage : Origin {
  int child = -1; ///< negative unless it is a child
  int degree = 0;
  double error = 1; ///< its share of their indicators
  double predicted_error = std::numeric_limits<double>::infinity();
  bool is_parent = false;
  std::array<Origin, 7> other_children{};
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
  const Skeleton<dim>& forest_skeleton() const { return *of_forest_; }
  const Sharing& sharing() const { return sharing_; }
  const std::vector<Lineage>& lineages() const { return lineages_; }
  /// With the errors that the cells inherited, or were last given.
  std::vector<CellFacts> facts() const;

  /// `indicators` are the squares of the owned cells' errors.
  void note_errors(std::span<const double> indicators);
  void note_predicted_errors(std::span<const double> errors);

  /// Replaces the space, and returns `function` in the new one: exactly the old, but projected where
  /// a degree fell or cells merged.
  Vector refine(const std::vector<Refinement>& refinements, const Vector& function);
  /// The same for several, in place.
  void refine_all(const std::vector<Refinement>& refinements, std::span<Vector> functions);
  /// The same for a new partition alone, which owes nothing to the present one.
  Vector repartition(Sharing sharing, const Vector& function);

private:
  std::vector<std::size_t> replace_space(const std::vector<Refinement>& refinements, bool has_history);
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
