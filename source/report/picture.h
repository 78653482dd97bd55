#pragma once

#include "report/viewpoint.h"
#include "space/space.h"

namespace ashlar {

/// A mesh as the report draws it, in bounded size. Of too many cells, it keeps those that look largest from
/// the finest one, so that the grading stays, and a raster stands in for the rest. Everything is collective,
/// and the results are complete on the first rank alone. The skeleton must outlive it.
template <int dim>
class Picture {
public:
  static constexpr int most_cells = 8000;
  static constexpr int cells_of_a_summary = 2000;

  Picture(const Skeleton<dim>& skeleton, const View& view);

  /// The view, and the outlines of the drawn cells: x y x y ... with a semicolon after each.
  Json mesh() const;
  /// A number that is not negative for each owned cell.
  Json field(const std::function<int(CellIndex)>& value_of) const;
  /// Quadrilateral patches, each with a semicolon after it: the pieces along a side for its shape and for its
  /// values, and then the grids of those, row by row. In 1D the values have one row.
  Json function(const Space<dim>& space, const Vector& coefficients) const;

private:
  void choose_cells();
  Section<dim> section_of(CellIndex cell) const { return {skeleton_->cell(cell).map, view_.plane}; }

  const Skeleton<dim>* skeleton_;
  View view_;
  std::int64_t visible_count_ = 0;
  std::vector<CellIndex> drawn_;
  std::optional<Raster<dim>> raster_;
};

/// All ranks' items on the first, rank after rank. Collective.
template <typename Item>
std::vector<Item> on_first(std::vector<Item> items, MPI_Comm communicator) {
  std::vector<int> counts(size_of(communicator));
  counts[0] = static_cast<int>(items.size());
  return Exchange(counts, communicator).send(std::move(items));
}

std::string on_first(const std::string& text, MPI_Comm communicator);

} // namespace ashlar
