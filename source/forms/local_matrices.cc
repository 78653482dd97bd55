#include "forms/local_matrices.h"

#include "forms/product_integral.h"

namespace ashlar {
namespace {

/// The functions with a value on a face.
std::vector<int> functions_on(int dim, const Basis& basis, const FaceSide& side) {
  std::vector<int> indices;
  const int stride = kernels::power(basis.size(), side.normal_axis());
  for (int i = 0; i < kernels::power(basis.size(), dim); ++i)
    if (basis.line().ends.values(side.end(), i / stride % basis.size()) != 0)
      indices.push_back(i);
  return indices;
}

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

  if (const std::vector<double>& anchor = form_->anchor(); cell == 0 && !anchor.empty()) {
    const int size = static_cast<int>(anchor.size());
    emit({all, all, {size, size, [&](int i, int j) { return anchor[i] * anchor[j]; }}}, sink);
  }
}

template <int dim>
void LocalMatrices<dim>::of_face(HalfFace half, const Sink& sink) {
  const Face& face = form_->skeleton().faces()[half.face];
  face_terms_.reinit(face);
  const std::span<const kernels::FacePoint> terms = face_terms_.unit_terms();
  const auto functions = [&](int s) {
    return ProductIntegral::Functions(dim, form_->space().basis(face.both[s].cell),
                                      face_terms_.side(s).grid(), face.both[s]);
  };
  const auto sign = [](int s) { return s == 0 ? 1. : -1.; };

  const int s = half.side;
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

/// Column by column: group 0 is the cell's own functions, and each part with a cell across it adds a group.
template <int dim>
// NOLINTNEXTLINE(readability-function-cognitive-complexity): loops over blocks and columns
void LocalMatrices<dim>::of_liftings(CellIndex cell, const Sink& sink) {
  using Part = typename CellLiftings<dim>::Part;
  const Space<dim>& space = form_->space();
  liftings_.reinit(cell);
  std::vector<Block::Functions> groups{{cell, std::vector<int>(space.size(cell))}};
  std::iota(groups[0].indices.begin(), groups[0].indices.end(), 0);
  std::vector<Part*> part_of{nullptr};
  for (Part& part : liftings_.parts())
    if (part.other) {
      groups.push_back({part.other->cell, functions_on(dim, space.basis(part.other->cell), *part.other)});
      part_of.push_back(&part);
    }

  std::vector<double> function;
  std::vector<double> column;
  const auto set_jump = [&](Part& part, const Grid& grid, const Basis& basis) {
    part.jump.resize(grid.size());
    grid.evaluate(basis, Grid::value, function.data(), part.jump.data());
  };
  for (std::size_t trial = 0; trial < groups.size(); ++trial) {
    const Basis& basis = space.basis(groups[trial].cell);
    const int width = static_cast<int>(groups[trial].indices.size());
    std::vector<kernels::Matrix> blocks;
    blocks.reserve(groups.size());
    for (const Block::Functions& group : groups)
      blocks.emplace_back(group.indices.size(), width);

    for (int j = 0; j < width; ++j) {
      function.assign(space.size(groups[trial].cell), 0);
      function[groups[trial].indices[j]] = trial == 0 ? 1 : -1; // as it enters the jump
      for (Part& part : liftings_.parts()) {
        part.jump.clear();
        if (trial == 0 || &part == part_of[trial])
          set_jump(part, trial == 0 ? part.own_grid() : part.other_grid(), basis);
      }
      liftings_.evaluate(trial == 0 ? function.data() : nullptr);
      for (std::size_t test = 0; test < groups.size(); ++test) {
        column.assign(space.size(groups[test].cell), 0);
        if (test == 0)
          liftings_.integrate(column.data());
        else
          liftings_.integrate_across(*part_of[test], column.data());
        for (int i = 0; i < blocks[test].rows(); ++i)
          blocks[test](i, j) = column[groups[test].indices[i]];
      }
    }
    for (std::size_t test = 0; test < groups.size(); ++test)
      emit({groups[test], groups[trial], std::move(blocks[test])}, sink);
  }
}

template class LocalMatrices<1>;
template class LocalMatrices<2>;
template class LocalMatrices<3>;

} // namespace ashlar
