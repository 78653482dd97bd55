#include "forms/local_matrices.h"

namespace ashlar {
namespace {

std::vector<double> inverse_norms(int dim, const Basis& basis, const std::vector<int>& indices) {
  std::vector<double> result;
  result.reserve(indices.size());
  for (int index : indices) {
    double square = 1;
    for (int axis = 0; axis < dim; ++axis, index /= basis.size())
      square *= basis.line().mass(index % basis.size(), index % basis.size());
    result.push_back(1 / std::sqrt(square));
  }
  return result;
}

} // namespace

/// Integrals that vanish by orthogonality come out as round-off. Among normalized functions that is easy to
/// tell.
template <int dim>
void LocalMatrices<dim>::emit(Block block, const Sink& sink) const {
  const std::vector<double> rows = inverse_norms(dim, space_->basis(block.rows.cell), block.rows.indices);
  const std::vector<double> columns =
      inverse_norms(dim, space_->basis(block.columns.cell), block.columns.indices);
  const auto size = [&](int i, int j) { return std::abs(block.values(i, j)) * rows[i] * columns[j]; };
  double largest = 0;
  for (int i = 0; i < block.values.rows(); ++i)
    for (int j = 0; j < block.values.columns(); ++j)
      largest = std::max(largest, size(i, j));
  for (int i = 0; i < block.values.rows(); ++i)
    for (int j = 0; j < block.values.columns(); ++j)
      if (size(i, j) < 1e-14 * largest)
        block.values(i, j) = 0;
  if (largest > 0)
    sink(block);
}

template <int dim>
void LocalMatrices<dim>::of_cell(CellIndex cell, const Sink& sink) {
  const kernels::UnitTerms& terms = terms_->of_cell(cell);
  const Side whole{cell, {dim, space_->basis(cell), Grid(dim, Rule::gauss(terms.points_per_axis))}};
  integrate(terms, {&whole, 1}, {}, sink);
  terms_->nonlocal_terms(cell, [&](Block block) { emit(std::move(block), sink); });
}

template <int dim>
void LocalMatrices<dim>::of_face(HalfFace half, const Sink& sink) {
  const Face& face = space_->skeleton().faces()[half.face];
  integrate(terms_->of_face(face, {}), face, static_cast<int>(half.side), sink);
}

template <int dim>
void LocalMatrices<dim>::of_face_side(HalfFace half, const Sink& sink) {
  const Face& face = space_->skeleton().faces()[half.face];
  integrate(terms_->of_face(face, static_cast<int>(half.side)), face, {}, sink);
}

template <int dim>
void LocalMatrices<dim>::integrate(const kernels::UnitTerms& terms, const Face& face,
                                   std::optional<int> tested, const Sink& sink) const {
  std::vector<Side> sides;
  for (const FaceSide& side : face.sides())
    sides.push_back(
        {side.cell, {dim, space_->basis(side.cell), Grid(dim, side, terms.points_per_axis), side}, &side});
  integrate(terms, sides, tested, sink);
}

template <int dim>
void LocalMatrices<dim>::integrate(const kernels::UnitTerms& terms, std::span<const Side> sides,
                                   std::optional<int> tested, const Sink& sink) const {
  const kernels::EntryLayout& layout = terms.layout;
  const kernels::PointMatrix& matrix = terms.matrix;
  const std::vector<double>& weights =
      gauss_weights(sides[0].face == nullptr ? dim : dim - 1, terms.points_per_axis);
  const auto derivative = [&](int entry) {
    const FaceSide* const face = sides[layout.side(entry)].face;
    const int k = layout.within_side(entry) - 1;
    return k == Grid::value || face == nullptr ? std::pair(k, 1.)
                                               : std::pair(face->axis(k), face->stretch(k));
  };
  const auto functions = [&](int first_entry) {
    const Side& side = sides[layout.side(first_entry)];
    Block::Functions list{side.cell, side.functions.indices()};
    for (int& index : list.indices)
      index += layout.component(first_entry) * space_->component_size(side.cell);
    return list;
  };

  // One block for each pair of a test and a trial function's component and side.
  std::map<kernels::Coupling, std::vector<std::size_t>> blocks;
  for (std::size_t k = 0; k < matrix.pattern.size(); ++k)
    if (const auto [test, trial] = matrix.pattern[k]; tested.value_or(layout.side(test)) == layout.side(test))
      blocks[{test - layout.within_side(test), trial - layout.within_side(trial)}].push_back(k);

  for (const auto& [first, couplings] : blocks) {
    ProductIntegral integral(sides[layout.side(first.test)].functions,
                             sides[layout.side(first.trial)].functions);
    for (const std::size_t k : couplings) {
      const auto [test_axis, test_stretch] = derivative(matrix.pattern[k].test);
      const auto [trial_axis, trial_stretch] = derivative(matrix.pattern[k].trial);
      integral.add(test_axis, trial_axis, [&, stretch = test_stretch * trial_stretch](int q) {
        return stretch * matrix.at(k, q) * (matrix.is_uniform() ? weights[q] : 1);
      });
    }
    emit({functions(first.test), functions(first.trial), integral.result()}, sink);
  }
}

template class LocalMatrices<1>;
template class LocalMatrices<2>;
template class LocalMatrices<3>;

} // namespace ashlar
