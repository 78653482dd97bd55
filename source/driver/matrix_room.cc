#include "driver/matrix_room.h"

#include "base/collective.h"
#include "forms/local_matrices.h"
#include "mesh/capacity.h"

namespace ashlar {
namespace {

constexpr double bytes_per_entry = sizeof(double) + sizeof(int);

/// A lower bound on those in a cell's rows.
template <int dim>
double entries_of(const BilinearForm<dim>& form, LocalMatrices<dim>& matrices, CellIndex cell) {
  double entries = 0;
  const auto count = [&](const Block& block) {
    for (int i = 0; i < block.values.rows(); ++i)
      for (int j = 0; j < block.values.columns(); ++j)
        entries += block.values(i, j) != 0 ? 1 : 0;
  };
  const auto size = static_cast<std::size_t>(form.space().size(cell));
  std::vector<bool> is_coupled(size * size); // liftings add to the entries of other terms
  matrices.of_cell(cell, [&](const Block& block) {
    for (int i = 0; i < block.values.rows() && block.rows.cell == cell && block.columns.cell == cell; ++i)
      for (int j = 0; j < block.values.columns(); ++j)
        if (block.values(i, j) != 0)
          is_coupled[block.rows.indices[i] * size + block.columns.indices[j]] = true;
  });
  entries += static_cast<double>(std::count(is_coupled.begin(), is_coupled.end(), true));
  if (!form.is_continuous())
    for (const HalfFace half : form.skeleton().faces_of(cell))
      matrices.of_face(half, [&](const Block& block) {
        if (block.columns.cell != cell)
          count(block);
      });
  return entries;
}

/// How sparse a block is depends on the basis, the geometry and the coefficients, so a few are computed: of
/// each kind of cell the first, the middle and the last, of which the sparsest counts.
template <int dim>
double sampled_entries(const BilinearForm<dim>& form) {
  std::map<std::pair<int, bool>, std::vector<CellIndex>> kinds;
  for (const CellIndex cell : form.skeleton().owned_cells())
    kinds[{form.space().degree(cell), form.skeleton().cell(cell).map.is_affine()}].push_back(cell);
  LocalMatrices<dim> matrices(form);
  double entries = 0;
  for (const auto& [kind, cells] : kinds) {
    double fewest = HUGE_VAL;
    for (const CellIndex cell : {cells.front(), cells[cells.size() / 2], cells.back()})
      fewest = std::min(fewest, entries_of(form, matrices, cell));
    entries += fewest * static_cast<double>(cells.size());
  }
  return entries;
}

} // namespace

template <int dim>
void expect_room_for_matrix(const BilinearForm<dim>& form, const SolverPlan& plan) {
  if (plan.is_matrix_free || plan.condenses || plan.is_substructuring())
    return;
  const double room = Capacity(form.communicator()).bytes_per_rank();
  double dense_entries = 0;
  for (const CellIndex cell : form.skeleton().owned_cells())
    dense_entries += (1 + 2 * dim) * std::pow(form.space().size(cell), 2);
  double bytes = 0;
  on_all_ranks(form.communicator(), [&] {
    if (dense_entries * bytes_per_entry > room)
      bytes = sampled_entries(form) * bytes_per_entry;
  });
  bytes = mpi::sum(bytes, form.communicator()) / size_of(form.communicator());
  if (bytes > room)
    throw InputError(fmt::format(
        "Solver: '{}' assembles a matrix of at least {:.3g} GB a rank, and there are {:.3g} GB of memory. "
        "Lower Discretization/Degree or coarsen the mesh, or choose multigrid with the matrix-free operator",
        plan.description(), bytes / 1e9, room / 1e9));
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template void expect_room_for_matrix(const BilinearForm<dim>&, const SolverPlan&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
