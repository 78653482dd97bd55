#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace ashlar {

/// One rank's cells as VTK's Lagrange cells, which carry a polynomial of any degree.
struct VtuPiece {
  int dim = 0;
  /// Each cell has its own (degree + 1)^dim points, in the order of `vtk_point_order`.
  std::vector<std::array<double, 3>> points;
  std::vector<double> solution;
  // Per cell:
  std::vector<std::int32_t> degree;
  std::vector<double> indicator;
  std::vector<std::int32_t> rank;
  std::vector<std::int64_t> material;
  std::vector<std::int32_t> level;
};

/// The points of an equidistant grid, numbered with axis 0 fastest, as a VTU file of version 1.0 lists them.
std::vector<int> vtk_point_order(int dim, int degree);

std::string to_vtu(const VtuPiece& piece);
/// The file that joins pieces.
std::string to_pvtu(const std::vector<std::string>& pieces);
/// The file that makes a series of cycles.
std::string to_pvd(const std::vector<std::pair<int, std::string>>& cycles);

} // namespace ashlar
