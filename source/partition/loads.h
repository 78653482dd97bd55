#pragma once

#include <functional>

namespace ashlar {

/// What a load may depend on.
struct CellFacts {
  int dim = 0;
  int degree = 0;
  /// Whether it takes the operator's Kronecker path.
  bool is_box = true;
  /// The faces that do not, each fine part of a hanging face counted.
  int general_faces = 0;
  /// The highest degree at those.
  int face_degree = 0;
  /// The sum of its stiffnesses along the axes, over the least of them.
  double anisotropy = 1;
  /// The estimate of its error; before there is one, the same for all cells.
  double error = 1;
};

/// The work that a cell stands for; a plug-in. Only ratios matter.
struct Load {
  std::function<double(const CellFacts&)> of_cell;
};

/// The time that the cell takes in one application of the operator, by a fit to measurements.
double modelled_nanoseconds(const CellFacts& cell);

} // namespace ashlar
