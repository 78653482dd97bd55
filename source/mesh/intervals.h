#pragma once

#include "mesh/domain.h"

#include <deal.II/distributed/tria_base.h>

#include <optional>

namespace ashlar {

/// A whole 1D mesh from left to right, cut into one run of cells for each rank. At 12 bytes a cell, every
/// rank can keep it.
class Intervals {
public:
  struct Interval {
    unsigned coarse_cell;
    unsigned level;
    unsigned position; ///< among the 2^level of its coarse cell
  };

  Intervals(const Domain<1>& domain, int refinements, int ranks);

  unsigned size() const { return static_cast<unsigned>(intervals_.size()); }
  const Interval& operator[](unsigned index) const { return intervals_[index]; }
  /// Rank r owns the cells from `cuts()[r]` to just before `cuts()[r + 1]`.
  const std::vector<unsigned>& cuts() const { return cuts_; }
  int owner(unsigned index) const;

  enum Change : unsigned { keep, split, merge };

  /// Adds the splits that 2:1 balance needs, and drops the merges that it forbids.
  void balance(std::vector<Change>& changes) const;
  /// Splits and merges cells, and cuts the result into runs of equal weight. Children weigh what their parent
  /// did, and a parent what its first child did.
  void adapt(const std::vector<Change>& changes, std::span<const unsigned> weights);
  /// How many new cells begin in an old one.
  unsigned heirs(unsigned index, Change change) const {
    return change == split ? 2 : change == merge ? 1 - intervals_[index].position % 2 : 1;
  }

  /// This rank's run with its ghosts. Collective.
  std::unique_ptr<dealii::parallel::TriangulationBase<1>> triangulate(MPI_Comm communicator) const;

private:
  /// The cell at an end of a coarse cell.
  unsigned cell_at(CellFace end) const;
  /// Across end 0 or 1, periodic or not.
  std::optional<unsigned> neighbor(unsigned index, unsigned end) const;
  /// A rank's run and the neighbours of its cells, in rising order.
  std::vector<unsigned> run_with_ghosts(int rank) const;

  const Domain<1>* domain_;
  std::vector<Interval> intervals_;
  std::vector<unsigned> cuts_;
};

} // namespace ashlar
