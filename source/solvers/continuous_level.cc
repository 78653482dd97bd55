#include "solvers/continuous_level.h"

#include "base/collective.h"
#include "forms/local_matrices.h"
#include "solvers/amg.h"
#include "solvers/factorization.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/lac/affine_constraints.h>

#include <boost/container/small_vector.hpp>

namespace ashlar {
namespace {

/// The continuous unknowns, with their weights, that make the value at each vertex of each cell.
template <int dim>
class VertexValues {
public:
  using Sum = boost::container::small_vector<std::pair<int, double>, 4>;

  explicit VertexValues(const Skeleton<dim>& skeleton) : skeleton_(skeleton), dofs_(skeleton.triangulation()) {
    dofs_.distribute_dofs(dealii::FE_Q<dim>(1));
    dealii::IndexSet relevant;
    dealii::DoFTools::extract_locally_relevant_dofs(dofs_, relevant);
    hanging_.reinit(relevant);
    if constexpr (dim > 1)
      dealii::DoFTools::make_hanging_node_constraints(dofs_, hanging_);
    hanging_.close();
  }

  const dealii::IndexSet& owned() const { return dofs_.locally_owned_dofs(); }
  bool hangs(int dof) const { return hanging_.is_constrained(dof); }

  Sum at(CellIndex index, int vertex) const {
    const Cell<dim>& cell = skeleton_.cell(index);
    const typename dealii::DoFHandler<dim>::cell_iterator iterator(&skeleton_.triangulation(), cell.level, cell.index, &dofs_);
    const auto dof = iterator->vertex_dof_index(vertex, 0);
    if (const auto* entries = hanging_.get_constraint_entries(dof))
      return {entries->begin(), entries->end()};
    return {{dof, 1}};
  }

private:
  const Skeleton<dim>& skeleton_;
  dealii::DoFHandler<dim> dofs_;
  dealii::AffineConstraints<double> hanging_;
};

/// Adds the row `Σ weights[j] sums[j]`, times `factor`.
template <typename Sums, typename Weights>
void add_combination(SparseMatrix::Builder& builder, int row, double factor, const Sums& sums, const Weights& weights) {
  boost::container::small_vector<int, 32> columns;
  boost::container::small_vector<double, 32> values;
  for (int j = 0; j < std::ssize(sums); ++j)
    for (const auto& [column, weight] : sums[j]) {
      columns.push_back(column);
      values.push_back(factor * weight * weights(j));
    }
  builder.add(row, {columns.data(), columns.size()}, {values.data(), values.size()});
}

template <int dim>
SparseMatrix embedding_into(const Space<dim>& space, const VertexValues<dim>& vertices) {
  SparseMatrix::Builder builder(space.owned_size(), vertices.owned().n_elements(), space.communicator());
  for (int row = builder.first_row(); const CellIndex cell : space.skeleton().owned_cells())
    for (int vertex = 0; vertex < 1 << dim; ++vertex)
      add_combination(builder, row++, 1, std::array{vertices.at(cell, vertex)}, [](int) { return 1; });
  return builder.finish();
}

/// Interior faces add nothing, as nothing jumps there. Periodic seams keep their DG terms.
template <int dim>
SparseMatrix continuous_matrix(const Form<dim>& form, const VertexValues<dim>& vertices) {
  const std::size_t size = vertices.owned().n_elements();
  SparseMatrix::Builder builder(size, size, form.communicator());
  std::vector<typename VertexValues<dim>::Sum> columns;
  const typename LocalMatrices<dim>::Sink sink = [&](const Block& block) {
    columns.clear();
    for (const int vertex : block.columns.indices)
      columns.push_back(vertices.at(block.columns.cell, vertex));
    for (int i = 0; i < block.values.rows(); ++i)
      for (const auto& [row, weight] : vertices.at(block.rows.cell, block.rows.indices[i]))
        add_combination(builder, row, weight, columns, [&](int j) { return block.values(i, j); });
  };
  on_all_ranks(form.communicator(), [&] {
    LocalMatrices<dim> matrices(form);
    for (const CellIndex cell : form.skeleton().owned_cells()) {
      matrices.of_cell(cell, sink);
      for (const HalfFace half : form.skeleton().faces_of(cell))
        if (form.skeleton().faces()[half.face].kind != Face::Kind::interior)
          matrices.of_face(half, sink);
    }
  });
  for (const int dof : vertices.owned())
    if (vertices.hangs(dof))
      builder.add(dof, std::array{dof}, std::array{form.survey().extremes().most_stiffness});
  return builder.finish();
}

} // namespace

template <int dim>
ContinuousLevel::ContinuousLevel(const Form<dim>& form) {
  const VertexValues<dim> vertices(form.skeleton());
  embedding_ = embedding_into(form.space(), vertices);
  matrix_ = continuous_matrix(form, vertices);
  load_.resize(matrix_->local_rows());
  solution_.resize(matrix_->local_rows());

  constexpr int most_for_direct = dim == 3 ? 3000 : 20000;
  if (matrix_->global_rows() <= most_for_direct)
    inverse_ = std::make_unique<Factorization>(*matrix_, Factorization::Structure::symmetric);
  else
    inverse_ = std::make_unique<Amg>(*matrix_, std::vector(load_.size(), 1.), Amg::Options{.smoother = "gauss-seidel"});
}

void ContinuousLevel::apply(const double* source, double* result) const {
  embedding_->apply_transposed(source, load_.data());
  inverse_->apply(load_.data(), solution_.data());
  embedding_->apply(solution_.data(), result);
}

template ContinuousLevel::ContinuousLevel(const Form<1>&);
template ContinuousLevel::ContinuousLevel(const Form<2>&);
template ContinuousLevel::ContinuousLevel(const Form<3>&);

} // namespace ashlar
