#pragma once

#include "forms/local_matrices.h"

namespace ashlar {

/// One cell's share of a matrix.
struct Element {
  /// By their global numbers. The first are the bubbles, which no other element has.
  std::vector<int> unknowns;
  int bubbles = 0;
  kernels::Matrix values;
};

/// A form's matrix as a sum of elements. With DG an element holds its own side's share of each face, and so
/// the neighbours' values there. Each is semi-definite if the form is, which substructuring needs.
template <int dim>
class ElementMatrices {
public:
  /// The unknowns may be continuous ones among those of a DG form. Collective.
  ElementMatrices(const BilinearForm<dim>& form, const Unknowns<dim>& unknowns);

  /// Of an owned cell.
  Element of(CellIndex cell);

private:
  /// What each function of a cell is made of, with the unknowns numbered as in the element.
  struct Makeup {
    CellIndex cell;
    SparseRows rows;
  };

  void list_unknowns(CellIndex cell, Element& element);
  const SparseRows& makeup_of(CellIndex cell) const;
  void add(const Block& block, Element& element) const;

  const BilinearForm<dim>* form_;
  const Embedding* embedding_;
  std::vector<dealii::types::global_dof_index> offsets_;
  LocalMatrices<dim> matrices_;
  std::vector<Makeup> makeups_;
};

} // namespace ashlar
