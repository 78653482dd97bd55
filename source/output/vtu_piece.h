#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace ashlar {

/// One rank's cells as VTK's Lagrange cells, which carry a polynomial of any degree.
struct VtuPiece {
  int dim = 0;
  std::vector<int> orders; ///< of the cells
  /// Each cell has its own (order + 1)^dim points, in the order of `vtk_point_order`.
  std::vector<std::array<double, 3>> points;
  std::optional<std::vector<double>> solution; ///< at those, point by point
  int components = 1;
  std::map<std::string, std::variant<std::vector<int>, std::vector<std::int64_t>, std::vector<double>>>
      cell_fields;
};

/// The points of an equidistant grid, numbered with axis 0 fastest, as a VTU file of version 1.0 lists them.
std::vector<int> vtk_point_order(int dim, int degree);

std::string to_vtu(const VtuPiece& piece);
/// The file that joins pieces with the same fields as `piece`.
std::string to_pvtu(const VtuPiece& piece, const std::vector<std::string>& files);
/// The file that makes a series of cycles, each with its number or its time.
std::string to_pvd(const std::vector<std::pair<double, std::string>>& cycles);

} // namespace ashlar
