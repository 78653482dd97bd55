#pragma once

#include "kernels/matrix.h"
#include "kernels/point_matrix.h"
#include "space/face.h"

#include <functional>
#include <optional>

namespace ashlar {

/// What a form couples between some functions of one cell, the rows, and some of another or the same.
struct Block {
  struct Functions {
    CellIndex cell = 0;
    std::vector<int> indices; ///< within the cell, over all components
  };
  Functions rows;
  Functions columns;
  kernels::Matrix values;
};

using BlockSink = std::function<void(Block)>;

/// A bilinear form's D, for one owned cell or one face after another. A result is valid until the next call.
class TermSource {
public:
  virtual ~TermSource() = default;

  virtual const kernels::UnitTerms& of_cell(CellIndex cell) = 0;
  /// Given a side, only its share, which is semi-definite together with the terms in its cell.
  virtual const kernels::UnitTerms& of_face(const Face& face, std::optional<int> side) = 0;
  /// The terms that act on more than a point, such as liftings. They may reach the rows of the neighbours.
  virtual void nonlocal_terms(CellIndex cell, const BlockSink& sink) = 0;
};

} // namespace ashlar
