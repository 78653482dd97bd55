#include "mesh/intervals.h"

#include "base/collective.h"
#include "mesh/dealii_versions.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include <algorithm>
#include <numeric>

namespace ashlar {
namespace {

using LineDescription = dealii::TriangulationDescription::Description<1, 1>;
using LineCell = dealii::Triangulation<1>::cell_iterator;

/// deal.II can build the fine cells from a description too, but sorts them twice by CellId to do so, which
/// takes most of the time on a long mesh. Ours are in order already, so they are grown here.
class RunTriangulation final : public dealii::parallel::fullydistributed::Triangulation<1> {
public:
  /// Starts from coarse cells alone, all artificial. Collective.
  explicit RunTriangulation(LineDescription& coarse)
      : dealii::parallel::fullydistributed::Triangulation<1>(coarse.comm) {
    // deal.II cannot number a mesh in which no cell has an owner, so each rank claims one for the moment.
    if (!coarse.coarse_cells.empty()) {
      auto& claimed = coarse.cell_infos.emplace_back().emplace_back();
      claimed.id = dealii::CellId(coarse.coarse_cell_index_to_coarse_cell_id[0], {}).to_binary<1>();
      claimed.subdomain_id = locally_owned_subdomain();
      claimed.level_subdomain_id = dealii::numbers::artificial_subdomain_id;
      claimed.manifold_id = coarse.coarse_cells[0].manifold_id;
    }
    attach_flat_manifolds<1>(*this, coarse.coarse_cells);
    create_triangulation(coarse);
    begin()->set_subdomain_id(dealii::numbers::artificial_subdomain_id);
  }

  /// Refines down to the `wanted` intervals, whose coarse cells have the indices `cells`, and gives them
  /// their owners. Collective.
  void grow(const Intervals& intervals, const std::vector<unsigned>& wanted, std::vector<int> cells,
            unsigned global_coarse_cells) {
    unsigned deepest = 0;
    for (const unsigned index : wanted)
      deepest = std::max(deepest, intervals[index].level);
    for (unsigned level = 0; level < deepest; ++level) {
      for (std::size_t i = 0; i < wanted.size(); ++i)
        if (intervals[wanted[i]].level > level)
          cell_at(level, cells[i])->set_refine_flag();
      // NOLINTNEXTLINE(bugprone-parent-virtual-call): the serial refinement is meant
      dealii::Triangulation<1>::execute_coarsening_and_refinement();
      for (std::size_t i = 0; i < wanted.size(); ++i)
        if (const Intervals::Interval& goal = intervals[wanted[i]]; goal.level > level)
          cells[i] = cell_at(level, cells[i])->child_index(goal.position >> (goal.level - 1 - level) & 1U);
    }

    for (std::size_t i = 0; i < wanted.size(); ++i)
      cell_at(intervals[wanted[i]].level, cells[i])->set_subdomain_id(intervals.owner(wanted[i]));
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the base's count is meant
    dealii::parallel::TriangulationBase<1>::update_number_cache();
    number_cache.number_of_global_coarse_cells = global_coarse_cells;
  }

  LineCell cell_at(unsigned level, int index) { return {this, static_cast<int>(level), index}; }

  /// The intervals are balanced, so the flags need no smoothing.
  bool prepare_coarsening_and_refinement() override { return false; }
};

/// Cells must come from left to right.
void append_coarse_cell(LineDescription& description, const Domain<1>& domain, unsigned index) {
  auto& ids = description.coarse_cell_index_to_coarse_cell_id;
  auto& vertices = description.coarse_cell_vertices;
  dealii::CellData<1> cell = domain.coarse_cell(index);
  if (ids.empty() || domain.description().corners(ids.back())[1] != cell.vertices[0])
    vertices.push_back(domain.vertex(cell.vertices[0]));
  vertices.push_back(domain.vertex(cell.vertices[1]));
  cell.vertices[0] = vertices.size() - 2;
  cell.vertices[1] = vertices.size() - 1;
  description.coarse_cells.push_back(std::move(cell));
  ids.push_back(index);
}

} // namespace

Intervals::Intervals(const Domain<1>& domain, int refinements, int ranks) : domain_(&domain) {
  const auto level = static_cast<unsigned>(refinements);
  const unsigned coarse_cells = domain.description().cells.size();
  intervals_.reserve(std::size_t{coarse_cells} << level);
  for (unsigned cell = 0; cell < coarse_cells; ++cell)
    for (unsigned position = 0; position < 1U << level; ++position)
      intervals_.push_back({cell, level, position});
  for (int rank = 0; rank <= ranks; ++rank)
    cuts_.push_back(intervals_.size() * rank / ranks);
}

int Intervals::owner(unsigned index) const {
  return static_cast<int>(std::ranges::upper_bound(cuts_, index) - cuts_.begin()) - 1;
}

unsigned Intervals::cell_at(CellFace end) const {
  const auto next = std::ranges::lower_bound(intervals_, end.cell + end.face, {}, &Interval::coarse_cell);
  return next - intervals_.begin() - end.face;
}

std::optional<unsigned> Intervals::neighbor(unsigned index, unsigned end) const {
  const MeshDescription& mesh = domain_->description();
  const unsigned cell = intervals_[index].coarse_cell;
  if (end == 0 ? index > 0 : index + 1 < size()) {
    const unsigned next = end == 0 ? index - 1 : index + 1;
    const unsigned next_cell = intervals_[next].coarse_cell;
    if (next_cell == cell || mesh.corners(next_cell)[1 - end] == mesh.corners(cell)[end])
      return next;
  }
  for (const Seam& seam : domain_->seams())
    for (int side = 0; side < 2; ++side)
      if (seam.sides[side].cell == cell && seam.sides[side].face == end)
        return cell_at(seam.sides[1 - side]);
  return std::nullopt;
}

void Intervals::balance(std::vector<Change>& changes) const {
  // Each cell that a split forces is coarser than the last, so the chain runs one way, and ends.
  for (unsigned first = 0; first < size(); ++first)
    for (unsigned end = 0; end < 2 && changes[first] == split; ++end)
      for (unsigned index = first;;) {
        const std::optional<unsigned> next = neighbor(index, end);
        if (!next || changes[*next] == split || intervals_[*next].level >= intervals_[index].level)
          break;
        index = *next;
        changes[index] = split;
      }

  const auto may_merge = [&](unsigned index, unsigned end) {
    const std::optional<unsigned> next = neighbor(index, end);
    return changes[index] == merge &&
           (!next || intervals_[*next].level + (changes[*next] == split ? 1 : 0) <= intervals_[index].level);
  };
  for (unsigned index = 0; index < size(); ++index) {
    const unsigned left = index - intervals_[index].position % 2;
    if (changes[index] == merge && !(may_merge(left, 0) && may_merge(left + 1, 1)))
      changes[index] = keep;
  }
}

void Intervals::adapt(const std::vector<Change>& changes, std::span<const unsigned> weights) {
  const std::size_t ranks = cuts_.size() - 1;
  double total = 0;
  for (unsigned index = 0; index < size(); ++index)
    total += static_cast<double>(weights[index]) * heirs(index, changes[index]);

  std::vector<Interval> refined;
  refined.reserve(size() + std::ranges::count(changes, split));
  cuts_ = {0};
  double before = 0;
  const auto append = [&](const Interval& interval, double weight) {
    // A cell goes to the rank whose share holds the middle of its weight.
    while (cuts_.size() < ranks &&
           (before + weight / 2) * static_cast<double>(ranks) >= total * static_cast<double>(cuts_.size()))
      cuts_.push_back(refined.size());
    refined.push_back(interval);
    before += weight;
  };
  for (unsigned index = 0; index < size(); ++index) {
    const auto [cell, level, position] = intervals_[index];
    if (changes[index] == split)
      for (unsigned child = 0; child < 2; ++child)
        append({cell, level + 1, 2 * position + child}, weights[index]);
    else if (changes[index] == keep)
      append(intervals_[index], weights[index]);
    else if (position % 2 == 0)
      append({cell, level - 1, position / 2}, weights[index]);
  }
  intervals_ = std::move(refined);
  cuts_.resize(ranks + 1, size());
}

std::vector<unsigned> Intervals::run_with_ghosts(int rank) const {
  const unsigned first = cuts_[rank];
  const unsigned last = cuts_[rank + 1];
  std::vector<unsigned> cells(last - first);
  std::iota(cells.begin(), cells.end(), first);
  for (unsigned index = first; index < last; ++index)
    for (unsigned end = 0; end < 2; ++end)
      if (const auto next = neighbor(index, end); next && (*next < first || *next >= last))
        if (const auto place = std::ranges::lower_bound(cells, *next);
            place == cells.end() || *place != *next)
          cells.insert(place, *next);
  return cells;
}

std::unique_ptr<dealii::parallel::TriangulationBase<1>> Intervals::triangulate(MPI_Comm communicator) const {
  const int rank = rank_in(communicator);
  LineDescription description;
  description.comm = communicator;
  description.settings = dealii::TriangulationDescription::default_setting;
  description.smoothing = dealii::Triangulation<1>::none;
  const auto& present = description.coarse_cell_index_to_coarse_cell_id;
  const std::vector<unsigned> wanted = run_with_ghosts(rank);
  std::vector<int> ancestors;
  ancestors.reserve(wanted.size());
  for (const unsigned index : wanted) {
    if (present.empty() || present.back() != intervals_[index].coarse_cell)
      append_coarse_cell(description, *domain_, intervals_[index].coarse_cell);
    ancestors.push_back(static_cast<int>(present.size()) - 1);
  }
  auto triangulation = std::make_unique<RunTriangulation>(description);
  triangulation->grow(*this, wanted, std::move(ancestors), domain_->description().cells.size());

  const auto coarse_cell = [&](unsigned index) {
    return triangulation->cell_at(
        0, static_cast<int>(std::ranges::lower_bound(present, index) - present.begin()));
  };
  for (const BoundaryFace& face : domain_->description().boundary)
    if (std::ranges::binary_search(present, face.cell))
      coarse_cell(face.cell)->face(face.face)->set_boundary_id(domain_->boundary_id(face));

  // At any other seam, this rank lacks the cells that keep the balance.
  std::vector<dealii::GridTools::PeriodicFacePair<LineCell>> pairs;
  for (const Seam& seam : domain_->seams()) {
    if (owner(cell_at(seam.sides[0])) != rank && owner(cell_at(seam.sides[1])) != rank)
      continue;
    auto& pair = pairs.emplace_back();
    for (int side = 0; side < 2; ++side) {
      pair.cell[side] = coarse_cell(seam.sides[side].cell);
      pair.face_idx[side] = seam.sides[side].face;
    }
    pair.orientation = periodic_orientation(false);
  }
  triangulation->add_periodicity(pairs);
  return triangulation;
}

} // namespace ashlar
