#include "weak/lifted_blocks.h"

#include "base/by_dimension.h"

namespace ashlar {
namespace {

template <int dim>
Block::Functions functions_of(const Space<dim>& space, CellIndex cell, int component) {
  Block::Functions functions{cell, std::vector<int>(space.component_size(cell))};
  std::iota(functions.indices.begin(), functions.indices.end(), component * space.component_size(cell));
  return functions;
}

/// Between one test and one trial component, for the trial functions of one of the site's cells.
template <int dim>
void columns_of(int trial_slot, kernels::Coupling components, std::span<const std::size_t> couplings,
                const Site<dim>& site, const kernels::PointMatrix& matrix, const Space<dim>& space,
                const BlockSink& sink) {
  const CellIndex trial_cell = site.cells()[trial_slot];
  const int width = space.component_size(trial_cell);
  const int size = site.size();
  std::vector<Block> blocks;
  for (const CellIndex cell : site.cells())
    blocks.push_back({functions_of(space, cell, components.test),
                      functions_of(space, trial_cell, components.trial),
                      {space.component_size(cell), width}});

  std::vector<double> column;
  std::vector<double> trial;
  std::vector<double> test;
  for (int j = 0; j < width; ++j) {
    column.assign(width, 0);
    column[j] = 1;
    trial.assign(site.entries() * size, 0);
    site.evaluate(trial_slot, space.basis(trial_cell), column.data(), trial.data());
    if (std::ranges::count(trial, 0) == std::ssize(trial))
      continue;
    test.assign(trial.size(), 0);
    for (const std::size_t k : couplings)
      for (int q = 0; q < size; ++q)
        test[matrix.pattern[k].test % site.entries() * size + q] +=
            site.samples().weight(q) * matrix.at(k, q) *
            trial[matrix.pattern[k].trial % site.entries() * size + q];
    for (int slot = 0; Block & block : blocks) {
      column.assign(block.values.rows(), 0);
      site.integrate(slot++, space.basis(block.rows.cell), test.data(), column.data());
      for (int i = 0; i < block.values.rows(); ++i)
        block.values(i, j) = column[i];
    }
  }
  for (Block& block : blocks)
    sink(std::move(block));
}

} // namespace

template <int dim>
void lifted_blocks(const Site<dim>& site, const kernels::PointMatrix& matrix, const Space<dim>& space,
                   const BlockSink& sink) {
  std::map<kernels::Coupling, std::vector<std::size_t>> by_components;
  for (std::size_t k = 0; k < matrix.pattern.size(); ++k)
    if (const auto [test, trial] = matrix.pattern[k];
        std::max(test % site.entries_per_side(), trial % site.entries_per_side()) > dim)
      by_components[{test / site.entries(), trial / site.entries()}].push_back(k);
  for (const auto& [components, couplings] : by_components)
    for (int slot = 0; slot < std::ssize(site.cells()); ++slot)
      columns_of(slot, components, couplings, site, matrix, space, sink);
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template void lifted_blocks(const Site<dim>&, const kernels::PointMatrix&, const Space<dim>&,              \
                              const BlockSink&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
