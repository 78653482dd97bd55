#include "forms/local_matrices.h"

#include "forms/product_integral.h"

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

std::vector<int> functions_on(int dim, const Basis& basis, const FaceSide& side) {
  std::vector<int> indices;
  const int stride = kernels::power(basis.size(), side.normal_axis());
  for (int i = 0; i < kernels::power(basis.size(), dim); ++i)
    if (basis.line().ends.values(side.end(), i / stride % basis.size()) != 0)
      indices.push_back(i);
  return indices;
}

/// Integrals that vanish by orthogonality come out as round-off. Among normalized functions that is easy to
/// tell.
template <int dim>
void LocalMatrices<dim>::emit(Block block, const Sink& sink) const {
  const std::vector<double> rows =
      inverse_norms(dim, form_->space().basis(block.rows.cell), block.rows.indices);
  const std::vector<double> columns =
      inverse_norms(dim, form_->space().basis(block.columns.cell), block.columns.indices);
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
  const std::span<const kernels::CellPoint> terms = cell_terms_.unlifted(cell);
  const ProductIntegral::Functions functions(dim, form_->space().basis(cell), cell_terms_.samples().grid());
  ProductIntegral integral(functions, functions);
  for (int i = 0; i < dim; ++i) {
    for (int j = 0; j < dim; ++j)
      integral.add(i, j, [&](int q) { return terms[q].diffusion[i][j]; });
    integral.add(Grid::value, i, [&](int q) { return terms[q].convection[i]; });
  }
  integral.add(Grid::value, Grid::value, [&](int q) { return terms[q].reaction; });
  const Block::Functions all{cell, functions.indices()};
  emit({all, all, integral.result()}, sink);

  const std::vector<Anchor>& anchors = form_->anchors();
  if (const auto found = std::ranges::lower_bound(anchors, cell, {}, &Anchor::cell);
      found != anchors.end() && found->cell == cell) {
    const std::vector<double>& anchor = found->weights;
    const int size = static_cast<int>(anchor.size());
    emit({all, all, {size, size, [&](int i, int j) { return anchor[i] * anchor[j]; }}}, sink);
  }
}

template <int dim>
void LocalMatrices<dim>::of_face(HalfFace half, const Sink& sink) {
  const Face& face = form_->skeleton().faces()[half.face];
  face_terms_.reinit(face);
  of_face_rows(face, face_terms_.unit_terms(), half.side, sink);
}

template <int dim>
void LocalMatrices<dim>::of_face_side(HalfFace half, const Sink& sink) {
  const Face& face = form_->skeleton().faces()[half.face];
  face_terms_.reinit(face);
  const std::span<const kernels::FacePoint> terms = face_terms_.unit_terms(half.side);
  for (int s = 0; s < face.side_count(); ++s)
    of_face_rows(face, terms, s, sink);
}

template <int dim>
void LocalMatrices<dim>::of_face_rows(const Face& face, std::span<const kernels::FacePoint> terms, int s,
                                      const Sink& sink) {
  const auto functions = [&](int side) {
    return ProductIntegral::Functions(dim, form_->space().basis(face.both[side].cell),
                                      face_terms_.side(side).grid(), face.both[side]);
  };
  const auto sign = [](int side) { return side == 0 ? 1. : -1.; };

  const ProductIntegral::Functions test = functions(s);
  for (int t = 0; t < face.side_count(); ++t) {
    const ProductIntegral::Functions trial = functions(t);
    ProductIntegral integral(test, trial);
    integral.add(Grid::value, Grid::value, [&](int q) { return sign(s) * sign(t) * terms[q].penalty[s]; });
    for (int k = 0; k < dim; ++k) {
      const double consistency = -form_->method().consistency * sign(s) * face.both[t].stretch(k);
      const double adjoint = -form_->method().adjoint * sign(t) * face.both[s].stretch(k);
      integral.add(Grid::value, face.both[t].axis(k),
                   [&](int q) { return consistency * terms[q].flux[t][k]; });
      integral.add(face.both[s].axis(k), Grid::value, [&](int q) { return adjoint * terms[q].flux[s][k]; });
    }
    emit({{face.both[s].cell, test.indices()}, {face.both[t].cell, trial.indices()}, integral.result()},
         sink);
  }
}

template <int dim>
void LocalMatrices<dim>::lift_function(const Group& group, int index) {
  const bool is_own = group.part == nullptr;
  std::vector<double> function(form_->space().size(group.functions.cell));
  function[index] = is_own ? 1 : -1; // as it enters the jump
  for (auto& part : liftings_.parts()) {
    part.jump.clear();
    if (!is_own && &part != group.part)
      continue;
    const Grid grid = is_own ? part.own_grid() : part.other_grid();
    part.jump.resize(grid.size());
    grid.evaluate(form_->space().basis(group.functions.cell), Grid::value, function.data(), part.jump.data());
  }
  liftings_.evaluate(is_own ? function.data() : nullptr);
}

/// Column by column.
template <int dim>
void LocalMatrices<dim>::of_liftings(CellIndex cell, const Sink& sink) {
  const Space<dim>& space = form_->space();
  liftings_.reinit(cell);
  std::vector<Group> groups{{{cell, std::vector<int>(space.size(cell))}, nullptr}};
  std::iota(groups[0].functions.indices.begin(), groups[0].functions.indices.end(), 0);
  for (auto& part : liftings_.parts())
    if (part.other)
      groups.push_back(
          {{part.other->cell, functions_on(dim, space.basis(part.other->cell), *part.other)}, &part});

  std::vector<double> column;
  for (const Group& trial : groups) {
    const int width = static_cast<int>(trial.functions.indices.size());
    std::vector<Block> blocks;
    blocks.reserve(groups.size());
    for (const Group& test : groups)
      blocks.push_back(
          {test.functions, trial.functions, {static_cast<int>(test.functions.indices.size()), width}});
    for (int j = 0; j < width; ++j) {
      lift_function(trial, trial.functions.indices[j]);
      for (auto block = blocks.begin(); const Group& test : groups) {
        column.assign(space.size(test.functions.cell), 0);
        if (test.part == nullptr)
          liftings_.integrate(column.data());
        else
          liftings_.integrate_across(*test.part, column.data());
        for (int i = 0; i < block->values.rows(); ++i)
          block->values(i, j) = column[test.functions.indices[i]];
        ++block;
      }
    }
    for (Block& block : blocks)
      emit(std::move(block), sink);
  }
}

template class LocalMatrices<1>;
template class LocalMatrices<2>;
template class LocalMatrices<3>;

} // namespace ashlar
