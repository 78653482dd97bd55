#pragma once

#include "forms/cell_liftings.h"

namespace ashlar {

/// What a form couples between some functions of one cell, the rows, and some of another or the same.
struct Block {
  struct Functions {
    CellIndex cell = 0;
    std::vector<int> indices; ///< within the cell
  };
  Functions rows;
  Functions columns;
  kernels::Matrix values;
};

/// The functions with a value on a face.
std::vector<int> functions_on(int dim, const Basis& basis, const FaceSide& side);

/// The blocks of a form's matrix, by sum factorization. What a basis does not couple is exactly zero in them.
template <int dim>
class LocalMatrices {
public:
  using Sink = std::function<void(const Block&)>;

  explicit LocalMatrices(const Form<dim>& form)
      : form_(&form), cell_terms_(form), face_terms_(form), liftings_(form) {}

  /// Gives `sink` the terms inside an owned cell, but for its liftings.
  void of_cell(CellIndex cell, const Sink& sink);
  /// The rows of that side's cell.
  void of_face(HalfFace half, const Sink& sink);
  /// That side's share of the terms, in the rows of both cells.
  void of_face_side(HalfFace half, const Sink& sink);
  /// The terms of a lifted cell, which reach the rows of its neighbours.
  void of_liftings(CellIndex cell, const Sink& sink);

private:
  /// Functions that a cell's liftings see: its own, or those across one of its faces.
  struct Group {
    Block::Functions functions;
    typename CellLiftings<dim>::Part* part;
  };

  void of_face_rows(const Face& face, std::span<const kernels::FacePoint> terms, int s, const Sink& sink);
  void lift_function(const Group& group, int index);
  void emit(Block block, const Sink& sink) const;

  const Form<dim>* form_;
  CellTerms<dim> cell_terms_;
  FaceTerms<dim> face_terms_;
  CellLiftings<dim> liftings_;
};

} // namespace ashlar
