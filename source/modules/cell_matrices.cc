#include "partition/recipe.h"

#include <ashlar/modules/cell_matrices.h>

#include <fmt/format.h>

#include <map>

namespace ashlar {
namespace {

using Dof = dealii::types::global_dof_index;

/// What a DoF is made of: itself if it is free.
std::vector<std::pair<Dof, double>> makeup_of(Dof dof, const dealii::AffineConstraints<double>& constraints) {
  const auto is_constrained = [&](Dof any) {
    return constraints.can_store_line(any) && constraints.is_constrained(any);
  };
  if (!is_constrained(dof))
    return {{dof, 1}};
  std::vector<std::pair<Dof, double>> terms = *constraints.get_constraint_entries(dof);
  for (const auto& [other, weight] : terms)
    if (is_constrained(other))
      throw InputError(fmt::format(
          "DoF {} is constrained to DoF {}, which is constrained too; close the constraints", dof, other));
  return terms;
}

} // namespace

CellMatrices::CellMatrices(dealii::IndexSet locally_owned_dofs,
                           const dealii::AffineConstraints<double>& constraints, MPI_Comm communicator)
    : owned_(std::move(locally_owned_dofs)), constraints_(&constraints), communicator_(communicator) {
  owned_.compress();
}

void CellMatrices::add(const dealii::FullMatrix<double>& matrix, const std::vector<Dof>& dof_indices,
                       unsigned int part, double coefficient) {
  const std::size_t size = dof_indices.size();
  if (matrix.m() != size || matrix.n() != size)
    throw InputError(
        fmt::format("a cell has {} DoFs, but a matrix of {} by {}", size, matrix.m(), matrix.n()));
  if (part >= most_parts)
    throw InputError(fmt::format("a cell's part must be below {}, not {}", most_parts, part));
  if (!(coefficient > 0) || !std::isfinite(coefficient + (size > 0 ? matrix.frobenius_norm() : 0)))
    throw InputError("a cell's matrix must be finite, and its coefficient positive");

  Cell cell{{}, {}, {}, dealii::FullMatrix<double>(), part, coefficient};
  std::map<Dof, std::size_t> places;
  std::vector<std::vector<std::pair<std::size_t, double>>> makeups(size);
  for (std::size_t i = 0; i < size; ++i) {
    if (dof_indices[i] >= owned_.size())
      throw InputError(
          fmt::format("a cell has DoF {}, but there are only {}", dof_indices[i], owned_.size()));
    bool takes_part = false;
    for (std::size_t j = 0; j < size && !takes_part; ++j)
      takes_part = matrix(i, j) != 0 || matrix(j, i) != 0;
    if (!takes_part)
      continue;
    const std::vector<std::pair<Dof, double>> terms = makeup_of(dof_indices[i], *constraints_);
    for (const auto& [dof, weight] : terms) {
      const auto [place, is_new] = places.try_emplace(dof, cell.dofs.size());
      if (is_new) {
        cell.dofs.push_back(dof);
        cell.is_direct.push_back(false);
        cell.is_indirect.push_back(false);
      }
      (terms.size() == 1 ? cell.is_direct : cell.is_indirect)[place->second] = true;
      makeups[i].emplace_back(place->second, weight);
    }
  }
  if (cell.dofs.empty())
    return;

  cell.matrix.reinit(cell.dofs.size(), cell.dofs.size());
  std::vector<double> row(cell.dofs.size());
  for (std::size_t i = 0; i < size; ++i) {
    std::ranges::fill(row, 0);
    for (std::size_t j = 0; j < size; ++j)
      for (const auto& [column, weight] : makeups[j])
        row[column] += weight * matrix(i, j);
    for (const auto& [place, weight] : makeups[i])
      for (std::size_t column = 0; column < row.size(); ++column)
        cell.matrix(place, column) += weight * row[column];
  }
  cells_.push_back(std::move(cell));
}

} // namespace ashlar
