#pragma once

#include "output/csv_table.h"
#include "report/section.h"
#include "space/face.h"

#include <mpi.h>

#include <functional>

namespace ashlar {

/// The rectangle around a picture.
struct Frame {
  Spot lower;
  Spot upper;

  double extent(int axis) const { return upper[axis] - lower[axis]; }
};

/// Pixels that stand in for a mesh with too many cells to draw. Each knows the point of a cell at its centre,
/// on the rank that owns the cell.
template <int dim>
class Raster {
public:
  struct Pixel {
    int index = 0;
    CellIndex cell = 0;
    dealii::Point<dim> unit;
  };

  Raster(const Frame& frame, MPI_Comm communicator);

  void paint(CellIndex cell, const Section<dim>& section);
  /// Keeps the pixels of the cells that are not drawn, and a rim that closes the seams. Collective.
  void keep_undrawn(const std::vector<CellIndex>& sorted_drawn);

  /// This rank's, cell by cell.
  const std::vector<Pixel>& pixels() const { return pixels_; }
  /// From a value, not negative, for each of those: the rows from below as runs of a value and its count,
  /// with -1 where there is no cell. Collective.
  Json image(const std::vector<int>& values) const;

private:
  std::vector<std::int64_t> merged(const std::vector<int>& values) const;

  Frame frame_;
  MPI_Comm communicator_;
  std::array<int, 2> counts_{};
  std::vector<Pixel> pixels_;
};

} // namespace ashlar
