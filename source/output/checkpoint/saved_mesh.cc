#include "output/checkpoint/saved_mesh.h"

#include "base/by_dimension.h"
#include "space/projection.h"

#include <ashlar/base/errors.h>

#include <fmt/format.h>

namespace ashlar {
namespace {

/// Where a cell of the checkpoint was read to.
struct Holding {
  int rank = -1; ///< negative if there is no such cell
  int index = 0;
  int degree = 0;

  bool exists() const { return rank >= 0; }
};

/// Finds saved cells by name. Each rank knows those whose names hash to it. All is collective.
class SavedCellIndex {
public:
  SavedCellIndex(const std::vector<SavedCell>& cells, MPI_Comm communicator) : communicator_(communicator) {
    const int rank = rank_in(communicator);
    entries_.reserve(cells.size());
    for (int index = 0; const SavedCell& cell : cells)
      entries_.push_back({cell.name, {rank, index++, static_cast<int>(cell.degree)}});
    entries_ = to_keepers(cells).send(entries_);
    std::ranges::sort(entries_, {}, &Entry::name);
  }

  std::vector<Holding> find(const std::vector<SavedCell>& cells) const {
    return to_keepers(cells).ask(cells, [&](const SavedCell& cell) {
      const auto found = std::ranges::lower_bound(entries_, cell.name, {}, &Entry::name);
      return found != entries_.end() && found->name == cell.name ? found->holding : Holding();
    });
  }

private:
  struct Entry {
    CellName name;
    Holding holding;
  };

  Routing to_keepers(const std::vector<SavedCell>& cells) const {
    const std::uint64_t ranks = size_of(communicator_);
    std::vector<int> keepers;
    keepers.reserve(cells.size());
    for (const SavedCell& cell : cells) {
      const CellName& name = cell.name;
      std::uint64_t hash = 0;
      for (const std::uint32_t word :
           {name.coarse_cell, name.level, name.position[0], name.position[1], name.position[2]})
        hash = (hash + word) * 0x9E3779B97F4A7C15U;
      keepers.push_back(static_cast<int>((hash >> 32U) % ranks));
    }
    return {keepers, communicator_};
  }

  MPI_Comm communicator_;
  std::vector<Entry> entries_;
};

/// The level of each cell that lies within a larger saved one, and 0 for the others.
std::vector<unsigned> levels_within_saved(const std::vector<SavedCell>& cells, const SavedCellIndex& index,
                                          MPI_Comm communicator) {
  std::uint32_t deepest = 0;
  for (const SavedCell& cell : cells)
    deepest = std::max(deepest, cell.name.level);
  std::vector<unsigned> levels(cells.size());
  std::vector<SavedCell> ancestors = cells;
  for (std::uint32_t level = mpi::max(deepest, communicator); level-- > 0;) {
    for (SavedCell& ancestor : ancestors)
      if (CellName& name = ancestor.name; name.level > level)
        name = {name.coarse_cell, level, {name.position[0] / 2, name.position[1] / 2, name.position[2] / 2}};
    const std::vector<Holding> holdings = index.find(ancestors);
    for (std::size_t k = 0; k < cells.size(); ++k)
      if (holdings[k].exists() && cells[k].name.level > level)
        levels[k] = cells[k].name.level;
  }
  return levels;
}

/// Adaptation may have coarsened the initial mesh. The deepest cells merge first, since only they are sure to
/// have all their siblings.
template <int dim>
void coarsen_to_saved(HpMesh<dim>& mesh, const SavedCellIndex& index) {
  MPI_Comm communicator = mesh.space().communicator();
  for (unsigned before = std::numeric_limits<unsigned>::max();;) {
    const std::vector<unsigned> levels =
        levels_within_saved(checkpoint_of(mesh.space()).cells, index, communicator);
    const unsigned deepest = mpi::max(levels.empty() ? 0 : std::ranges::max(levels), communicator);
    if (deepest == 0 || deepest >= std::exchange(before, deepest))
      return;
    std::vector<Refinement> refinements(levels.size(), {false, 1});
    for (std::size_t k = 0; k < levels.size(); ++k)
      refinements[k].merged_degree = levels[k] == deepest ? 1 : 0;
    mesh.refine(refinements, mesh.space().zero());
  }
}

/// Splits each cell that is not a saved one, a level in each pass. Returns where the final cells are held.
template <int dim>
std::vector<Holding> refine_to_saved(HpMesh<dim>& mesh, const Checkpoint& saved,
                                     const SavedCellIndex& index) {
  MPI_Comm communicator = mesh.space().communicator();
  const auto saved_count = mpi::sum<std::uint64_t>(saved.cells.size(), communicator);
  while (true) {
    const std::vector<SavedCell> cells = checkpoint_of(mesh.space()).cells;
    std::vector<Holding> holdings = index.find(cells);
    std::vector<Refinement> refinements(cells.size());
    std::uint64_t next_count = 0;
    bool changes = false;
    bool is_too_deep = false;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const bool split = !holdings[k].exists();
      refinements[k].split = split;
      refinements[k].degree = split ? 1 : holdings[k].degree;
      next_count += split ? 1U << dim : 1;
      changes = changes || split || holdings[k].degree != static_cast<int>(cells[k].degree);
      is_too_deep = is_too_deep || (split && cells[k].name.level >= Forest<dim>::deepest_level);
    }
    next_count = mpi::sum(next_count, communicator);
    changes = mpi::logical_or(changes, communicator);
    if (mpi::logical_or(is_too_deep, communicator) || next_count > saved_count ||
        (!changes && next_count < saved_count))
      throw InputError("its cells are not a refinement of this problem's coarse mesh");
    if (!changes)
      return holdings;
    mesh.refine(refinements, mesh.space().zero());
  }
}

/// Brings the numbers and fields of `result`'s cells from the ranks that read them.
void fetch_values(const Checkpoint& saved, const std::vector<Holding>& holdings, Checkpoint& result,
                  MPI_Comm communicator) {
  std::vector<int> holders;
  std::vector<Holding> requests = holdings;
  holders.reserve(holdings.size());
  for (const int rank = rank_in(communicator); Holding & request : requests)
    holders.push_back(std::exchange(request.rank, rank));
  const Routing routing(holders, communicator);
  requests = routing.send(requests);

  std::vector<int> asked(requests.size());
  std::ranges::transform(requests, asked.begin(), &Holding::index);
  for (const auto& [name, values] : saved.numbers)
    result.numbers[name] = routing.reply(picked(values, asked));

  const std::vector<std::size_t> from = saved.offsets();
  const std::vector<std::size_t> to = result.offsets();
  std::vector<int> counts(size_of(communicator));
  for (const Holding& request : requests)
    counts[request.rank] += static_cast<int>(from[request.index + 1] - from[request.index]);
  const Exchange exchange(counts, communicator);
  for (const auto& [name, field] : saved.fields) {
    std::vector<double> travelling;
    travelling.reserve(field.size());
    for (const int cell : asked)
      travelling.insert(travelling.end(), field.data() + from[cell], field.data() + from[cell + 1]);
    travelling = exchange.send(std::move(travelling));

    std::vector<double>& fetched = result.fields[name];
    fetched.resize(to.back());
    for (const double* next = travelling.data(); const int cell : routing.order()) {
      const std::size_t size = to[cell + 1] - to[cell];
      std::copy_n(std::exchange(next, next + size), size, fetched.data() + to[cell]);
    }
  }
}

/// Of each degree that the space has.
template <int dim>
std::vector<const Basis*> legendre_bases(const Space<dim>& space) {
  std::vector<const Basis*> bases(space.highest_degree() + 1);
  for (int degree = space.lowest_degree(); degree <= space.highest_degree(); ++degree)
    bases[degree] = &Basis::legendre(degree);
  return bases;
}

} // namespace

template <int dim>
Checkpoint checkpoint_of(const Space<dim>& space) {
  Checkpoint checkpoint;
  checkpoint.dim = dim;
  checkpoint.cells.reserve(space.skeleton().owned_count());
  for (const CellIndex index : space.skeleton().owned_cells()) {
    const Cell<dim>& cell = space.skeleton().cell(index);
    checkpoint.cells.push_back({{cell.coarse_cell, static_cast<std::uint32_t>(cell.level), cell.position},
                                static_cast<std::uint32_t>(space.degree(index))});
  }
  return checkpoint;
}

template <int dim>
std::vector<double> to_saved_field(const Space<dim>& space, const Vector& function) {
  const std::vector<const Basis*> legendre = legendre_bases(space);
  std::vector<double> field(space.owned_size());
  for (const CellIndex cell : space.skeleton().owned_cells())
    project_cell(dim, space.basis(cell), function.begin() + space.offset(cell), *legendre[space.degree(cell)],
                 field.data() + space.offset(cell));
  return field;
}

template <int dim>
Vector from_saved_field(const Space<dim>& space, const std::vector<double>& field) {
  const std::vector<const Basis*> legendre = legendre_bases(space);
  Vector function = space.zero();
  for (const CellIndex cell : space.skeleton().owned_cells())
    project_cell(dim, *legendre[space.degree(cell)], field.data() + space.offset(cell), space.basis(cell),
                 function.begin() + space.offset(cell));
  return function;
}

template <int dim>
Checkpoint restore_mesh(HpMesh<dim>& mesh, const Checkpoint& saved) {
  if (saved.dim != dim)
    throw InputError(fmt::format("its mesh is {}D, not {}D", saved.dim, dim));
  const SavedCellIndex index(saved.cells, mesh.space().communicator());
  coarsen_to_saved(mesh, index);
  const std::vector<Holding> holdings = refine_to_saved(mesh, saved, index);
  Checkpoint result = checkpoint_of(mesh.space());
  fetch_values(saved, holdings, result, mesh.space().communicator());
  result.texts = saved.texts;
  return result;
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template Checkpoint checkpoint_of(const Space<dim>&);                                                      \
  template std::vector<double> to_saved_field(const Space<dim>&, const Vector&);                             \
  template Vector from_saved_field(const Space<dim>&, const std::vector<double>&);                           \
  template Checkpoint restore_mesh(HpMesh<dim>&, const Checkpoint&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
