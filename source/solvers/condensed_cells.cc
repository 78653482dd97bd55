#include "solvers/condensed_cells.h"

#include "base/collective.h"

namespace ashlar {

CondensedCells::CondensedCells(std::size_t cell_count, const Source& source, const Sink& sink,
                               std::size_t owned_size, MPI_Comm communicator) {
  on_all_ranks(communicator, [&] {
    cells_.reserve(cell_count);
    for (std::size_t cell = 0; cell < cell_count; ++cell)
      sink(cell, condense(source(cell)));
  });

  std::vector<int> used;
  for (const Condensed& cell : cells_)
    used.insert(used.end(), cell.others.begin(), cell.others.end());
  ghosts_ = {owned_size, std::move(used), communicator};
  for (Condensed& cell : cells_)
    for (std::vector<int>* list : {&cell.bubbles, &cell.others})
      for (int& unknown : *list)
        unknown = ghosts_.local(unknown);
}

Element CondensedCells::condense(Element element) {
  const int bubbles = element.bubbles;
  const int others = static_cast<int>(element.unknowns.size()) - bubbles;
  if (bubbles == 0)
    return element;
  const auto copy = [&](Dense& block, int first_row, int rows, int first_column, int columns) {
    block.reinit(rows, columns);
    for (int j = 0; j < columns; ++j)
      for (int i = 0; i < rows; ++i)
        block(i, j) = element.values(first_row + i, first_column + j);
  };

  Condensed& cell = cells_.emplace_back();
  cell.bubbles.assign(element.unknowns.begin(), element.unknowns.begin() + bubbles);
  cell.others.assign(element.unknowns.begin() + bubbles, element.unknowns.end());
  copy(cell.factors, 0, bubbles, 0, bubbles);
  try {
    cell.factors.compute_lu_factorization();
  } catch (const dealii::ExceptionBase&) {
    throw ComputationError("the matrix of a cell's bubbles is singular; choose another solver");
  }
  if (others == 0)
    return {};

  copy(cell.response, 0, bubbles, bubbles, others);
  copy(cell.coupling, bubbles, others, 0, bubbles);
  cell.factors.solve(cell.response);
  Dense taken(others, others);
  cell.coupling.mmult(taken, cell.response);
  return {cell.others, 0, {others, others, [&](int i, int j) {
                             return element.values(bubbles + i, bubbles + j) - taken(i, j);
                           }}};
}

std::vector<int> CondensedCells::bubbles() const {
  std::vector<int> all;
  for (const Condensed& cell : cells_)
    for (const int bubble : cell.bubbles)
      all.push_back(ghosts_.global(bubble));
  return all;
}

dealii::Vector<double> CondensedCells::Condensed::solve_bubbles(const double* load) const {
  dealii::Vector<double> values(bubbles.size());
  std::ranges::transform(bubbles, values.begin(), [&](int bubble) { return load[bubble]; });
  factors.solve(values);
  return values;
}

void CondensedCells::orthogonalize(double* load) const {
  std::vector<double> local(ghosts_.size());
  std::copy_n(load, ghosts_.owned_size(), local.begin());
  for (const Condensed& cell : cells_) {
    dealii::Vector<double> taken(cell.others.size());
    if (!cell.others.empty())
      cell.coupling.vmult(taken, cell.solve_bubbles(load));
    for (std::size_t i = 0; i < cell.others.size(); ++i)
      local[cell.others[i]] -= taken[i];
  }
  ghosts_.deliver(local, load);
}

void CondensedCells::recover_bubbles(const double* load, double* solution) const {
  std::vector<double> local;
  ghosts_.fetch(solution, local);
  for (const Condensed& cell : cells_) {
    dealii::Vector<double> values = cell.solve_bubbles(load);
    dealii::Vector<double> others(cell.others.size());
    std::ranges::transform(cell.others, others.begin(), [&](int other) { return -local[other]; });
    if (!cell.others.empty())
      cell.response.vmult_add(values, others);
    for (std::size_t i = 0; i < cell.bubbles.size(); ++i)
      solution[cell.bubbles[i]] = values[i];
  }
}

} // namespace ashlar
