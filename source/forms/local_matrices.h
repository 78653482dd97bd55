#pragma once

#include "forms/bilinear_form.h"
#include "forms/product_integral.h"

namespace ashlar {

/// The functions of all components with a value on a face.
template <int dim>
std::vector<int> functions_on(const Space<dim>& space, const FaceSide& side) {
  std::vector<int> indices;
  for (const int index : functions_on(dim, space.basis(side.cell), side))
    for (int c = 0; c < space.components(); ++c)
      indices.push_back(c * space.component_size(side.cell) + index);
  return indices;
}

template <int dim>
Block::Functions all_functions_of(const Space<dim>& space, CellIndex cell) {
  Block::Functions all{cell, std::vector<int>(space.size(cell))};
  std::iota(all.indices.begin(), all.indices.end(), 0);
  return all;
}

/// The blocks of a form's matrix, by sum factorization. What a basis does not couple is exactly zero in them.
template <int dim>
class LocalMatrices {
public:
  using Sink = std::function<void(const Block&)>;

  explicit LocalMatrices(const BilinearForm<dim>& form) : space_(&form.space()), terms_(form.terms()) {}

  /// Gives `sink` the terms of an owned cell. Its liftings reach the rows of its neighbours.
  void of_cell(CellIndex cell, const Sink& sink);
  /// The rows of that side's cell.
  void of_face(HalfFace half, const Sink& sink);
  /// That side's share of the terms, in the rows of both cells.
  void of_face_side(HalfFace half, const Sink& sink);

private:
  struct Side {
    CellIndex cell;
    ProductIntegral::Functions functions;
    const FaceSide* face = nullptr; ///< none inside a cell
  };

  /// The rows of the `tested` side, or of all.
  void integrate(const kernels::UnitTerms& terms, const Face& face, std::optional<int> tested,
                 const Sink& sink) const;
  void integrate(const kernels::UnitTerms& terms, std::span<const Side> sides, std::optional<int> tested,
                 const Sink& sink) const;
  void emit(Block block, const Sink& sink) const;

  const Space<dim>* space_;
  std::unique_ptr<TermSource> terms_;
};

} // namespace ashlar
