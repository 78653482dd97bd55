#include "forms/assembly.h"

#include "base/by_dimension.h"
#include "base/collective.h"
#include "forms/element_matrices.h"

#include <ashlar/base/errors.h>

namespace ashlar {
namespace {

/// Sums what falls into one cell's rows, so that Epetra takes each row once and without repeats.
class CellRows {
public:
  explicit CellRows(std::vector<dealii::types::global_dof_index> offsets) : offsets_(std::move(offsets)) {}

  void start(CellIndex cell, int size) {
    cell_ = cell;
    diagonal_ = kernels::Matrix(size, size);
    rows_.resize(size);
  }

  void add(const Block& block, SparseMatrix::Builder& builder) {
    for (int i = 0; i < block.values.rows(); ++i) {
      const int index = block.rows.indices[i];
      if (block.rows.cell == cell_ && block.columns.cell == cell_) {
        for (int j = 0; j < block.values.columns(); ++j)
          add_or_cancel(diagonal_(index, block.columns.indices[j]), block.values(i, j));
        continue;
      }
      Row& row = block.rows.cell == cell_ ? rows_[index] : foreign_;
      for (int j = 0; j < block.values.columns(); ++j)
        row.add(global(block.columns.cell, block.columns.indices[j]), block.values(i, j));
      if (block.rows.cell != cell_)
        hand_over(row, global(block.rows.cell, index), builder);
    }
  }

  void finish(SparseMatrix::Builder& builder) {
    for (int i = 0; i < diagonal_.rows(); ++i) {
      for (int j = 0; j < diagonal_.columns(); ++j)
        rows_[i].add(global(cell_, j), diagonal_(i, j), i == j);
      hand_over(rows_[i], global(cell_, i), builder);
    }
  }

private:
  struct Row {
    std::vector<int> columns;
    std::vector<double> values;

    void add(int column, double value, bool even_if_zero = false) {
      if (value == 0 && !even_if_zero)
        return;
      columns.push_back(column);
      values.push_back(value);
    }
  };

  /// The terms of a cell and its faces can cancel exactly, and their round-off is no entry.
  static void add_or_cancel(double& sum, double term) {
    sum = std::abs(sum + term) < 1e-14 * std::abs(term) ? 0 : sum + term;
  }

  int global(CellIndex cell, int index) const { return static_cast<int>(offsets_[cell]) + index; }

  static void hand_over(Row& row, int number, SparseMatrix::Builder& builder) {
    builder.add(number, row.columns, row.values);
    row.columns.clear();
    row.values.clear();
  }

  std::vector<dealii::types::global_dof_index> offsets_;
  CellIndex cell_ = 0;
  kernels::Matrix diagonal_;
  std::vector<Row> rows_;
  Row foreign_;
};

} // namespace

template <int dim>
SparseMatrix assemble_matrix(const BilinearForm<dim>& form) {
  if (form.is_continuous())
    return assemble_matrix(form, form.unknowns());
  const Space<dim>& space = form.space();
  SparseMatrix::Builder builder(space.owned_size(), space.owned_size(), space.communicator());
  CellRows rows(space.global_offsets());
  on_all_ranks(space.communicator(), [&] {
    LocalMatrices<dim> matrices(form);
    const typename LocalMatrices<dim>::Sink sink = [&](const Block& block) { rows.add(block, builder); };
    for (const CellIndex cell : space.skeleton().owned_cells()) {
      rows.start(cell, space.size(cell));
      matrices.of_cell(cell, sink);
      for (const HalfFace half : space.skeleton().faces_of(cell))
        matrices.of_face(half, sink);
      rows.finish(builder);
    }
  });
  return builder.finish();
}

template <int dim>
SparseMatrix assemble_matrix(const BilinearForm<dim>& form, const Unknowns<dim>& unknowns) {
  SparseMatrix::Builder builder(unknowns.owned_size(), unknowns.owned_size(), form.communicator());
  if (form.space().components() > 1 && form.space().highest_degree() == 1)
    builder.keep_blocks_whole();
  ElementMatrices<dim> elements(form, unknowns);
  on_all_ranks(form.communicator(), [&] {
    for (const CellIndex cell : form.skeleton().owned_cells()) {
      const Element element = elements.of(cell);
      builder.add(element.unknowns, element.values);
    }
  });
  return builder.finish();
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template SparseMatrix assemble_matrix(const BilinearForm<dim>&);                                           \
  template SparseMatrix assemble_matrix(const BilinearForm<dim>&, const Unknowns<dim>&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
