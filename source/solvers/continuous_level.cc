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

/// The unknowns whose mean is the value at a vertex: one, or if it hangs the two or four that it lies
/// between. The other entries are negative.
using Corner = std::array<int, 4>;

/// For each of the forest's locally owned cells, in deal.II's numbering; and how many of those each rank has.
template <int dim>
std::pair<std::vector<std::array<Corner, 1 << dim>>, std::size_t>
forest_corners(const Skeleton<dim>& skeleton) {
  dealii::DoFHandler<dim> dofs(skeleton.triangulation());
  dofs.distribute_dofs(dealii::FE_Q<dim>(1));
  dealii::IndexSet relevant;
  dealii::DoFTools::extract_locally_relevant_dofs(dofs, relevant);
  dealii::AffineConstraints<double> hanging(relevant);
  if constexpr (dim > 1)
    dealii::DoFTools::make_hanging_node_constraints(dofs, hanging);
  hanging.close();

  std::vector<std::array<Corner, 1 << dim>> cells;
  for (const auto& cell : dofs.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    for (unsigned vertex = 0; Corner & corner : cells.emplace_back()) {
      corner = {static_cast<int>(cell->vertex_dof_index(vertex++, 0)), -1, -1, -1};
      if (const auto* entries = hanging.get_constraint_entries(corner[0]))
        for (std::size_t k = 0; k < entries->size(); ++k)
          corner.at(k) = static_cast<int>((*entries)[k].first);
    }
  }
  return {std::move(cells), dofs.n_locally_owned_dofs()};
}

/// The continuous unknowns, numbered so that they stay with the cells on any partition.
template <int dim>
class VertexValues {
public:
  using Sum = boost::container::small_vector<std::pair<int, double>, 4>;

  explicit VertexValues(const Skeleton<dim>& skeleton) {
    const auto [of_forest, forest_owned] = forest_corners(skeleton);
    cells_ = skeleton.fetch_from_forest(of_forest);
    std::vector<int> used;
    for_each_unknown([&](int unknown) { used.push_back(unknown); });
    std::ranges::sort(used);
    used.erase(std::unique(used.begin(), used.end()), used.end());

    const std::vector<std::int64_t> first = first_of_each_rank(forest_owned, skeleton.communicator());
    const SharedNumbers shared = number_shared(
        used, [&](int unknown) { return std::ranges::upper_bound(first, unknown) - first.begin() - 1; },
        skeleton.communicator());
    for_each_unknown([&](int& unknown) {
      unknown = shared.numbers[std::ranges::lower_bound(used, unknown) - used.begin()];
    });
    owned_ = shared.owned;
  }

  std::size_t owned() const { return owned_; }

  Sum at(CellIndex cell, int vertex) const {
    const Corner& corner = cells_[cell][vertex];
    const int count = 4 - static_cast<int>(std::ranges::count(corner, -1));
    Sum sum;
    for (int k = 0; k < count; ++k)
      sum.emplace_back(corner[k], 1. / count);
    return sum;
  }

private:
  template <typename Visit>
  void for_each_unknown(const Visit& visit) {
    for (auto& corners : cells_)
      for (Corner& corner : corners)
        for (int& unknown : corner)
          if (unknown >= 0)
            visit(unknown);
  }

  std::vector<std::array<Corner, 1 << dim>> cells_;
  std::size_t owned_ = 0;
};

/// Adds the row `Σ weights[j] sums[j]`, times `factor`.
template <typename Sums, typename Weights>
void add_combination(SparseMatrix::Builder& builder, int row, double factor, const Sums& sums,
                     const Weights& weights) {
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
  SparseMatrix::Builder builder(space.owned_size(), vertices.owned(), space.communicator());
  for (int row = builder.first_row(); const CellIndex cell : space.skeleton().owned_cells())
    for (int vertex = 0; vertex < 1 << dim; ++vertex)
      add_combination(builder, row++, 1, std::array{vertices.at(cell, vertex)}, [](int) { return 1; });
  return builder.finish();
}

/// Interior faces add nothing, as nothing jumps there. Periodic seams keep their DG terms.
template <int dim>
SparseMatrix continuous_matrix(const Form<dim>& form, const VertexValues<dim>& vertices) {
  const std::size_t size = vertices.owned();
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
    inverse_ = std::make_unique<Amg>(*matrix_, std::vector(load_.size(), 1.),
                                     Amg::Options{.smoother = "gauss-seidel"});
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
