#include "mesh/intervals.h"

#include "base/collective.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include <algorithm>
#include <numeric>

namespace ashlar {
namespace {

using LineDescription = dealii::TriangulationDescription::Description<1, 1>;

/// The id of an interval's ancestor on some level, or its own.
dealii::CellId::binary_type ancestor_id(const Intervals::Interval& interval, unsigned level) {
  std::array<std::uint8_t, 32> path{};
  for (unsigned step = 0; step < level; ++step)
    path[step] = interval.position >> (interval.level - 1 - step) & 1U;
  return dealii::CellId(interval.coarse_cell, level, path.data()).to_binary<1>();
}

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

/// Appends an interval with those of its ancestors that are new.
void append_interval(LineDescription& description, const Domain<1>& domain,
                     const Intervals::Interval& interval, int owner) {
  if (description.cell_infos.size() <= interval.level)
    description.cell_infos.resize(interval.level + 1);
  for (unsigned level = interval.level + 1; level-- > 0;) {
    auto& cells = description.cell_infos[level];
    const dealii::CellId::binary_type id = ancestor_id(interval, level);
    if (!cells.empty() && cells.back().id == id)
      return;
    auto& cell = cells.emplace_back();
    cell.id = id;
    cell.subdomain_id = level == interval.level ? owner : dealii::numbers::artificial_subdomain_id;
    cell.level_subdomain_id = dealii::numbers::artificial_subdomain_id;
    cell.manifold_id = interval.coarse_cell;
  }
  append_coarse_cell(description, domain, interval.coarse_cell);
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

void Intervals::balance(std::vector<bool>& split) const {
  // Each cell that a split forces is coarser than the last, so the chain runs one way, and ends.
  for (unsigned first = 0; first < size(); ++first)
    for (unsigned end = 0; end < 2 && split[first]; ++end)
      for (unsigned index = first;;) {
        const std::optional<unsigned> next = neighbor(index, end);
        if (!next || split[*next] || intervals_[*next].level >= intervals_[index].level)
          break;
        index = *next;
        split[index] = true;
      }
}

void Intervals::refine(const std::vector<bool>& split, std::span<const unsigned> weights) {
  const std::size_t ranks = cuts_.size() - 1;
  double total = 0;
  for (unsigned index = 0; index < size(); ++index)
    total += weights[index] * (split[index] ? 2.0 : 1.0);

  std::vector<Interval> refined;
  refined.reserve(size() + std::count(split.begin(), split.end(), true));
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
    if (split[index])
      for (unsigned child = 0; child < 2; ++child)
        append({cell, level + 1, 2 * position + child}, weights[index]);
    else
      append(intervals_[index], weights[index]);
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
  for (const unsigned index : run_with_ghosts(rank))
    append_interval(description, *domain_, intervals_[index], owner(index));
  auto triangulation = std::make_unique<dealii::parallel::fullydistributed::Triangulation<1>>(communicator);
  triangulation->create_triangulation(description);

  using Cell = dealii::Triangulation<1>::cell_iterator;
  const auto& present = description.coarse_cell_index_to_coarse_cell_id;
  const auto coarse_cell = [&](unsigned index) {
    return Cell(triangulation.get(), 0,
                static_cast<int>(std::ranges::lower_bound(present, index) - present.begin()));
  };
  for (const BoundaryFace& face : domain_->description().boundary)
    if (std::ranges::binary_search(present, face.cell))
      coarse_cell(face.cell)->face(face.face)->set_boundary_id(domain_->boundary_id(face));

  // At any other seam, this rank lacks the cells that keep the balance.
  std::vector<dealii::GridTools::PeriodicFacePair<Cell>> pairs;
  for (const Seam& seam : domain_->seams()) {
    if (owner(cell_at(seam.sides[0])) != rank && owner(cell_at(seam.sides[1])) != rank)
      continue;
    auto& pair = pairs.emplace_back();
    for (int side = 0; side < 2; ++side) {
      pair.cell[side] = coarse_cell(seam.sides[side].cell);
      pair.face_idx[side] = seam.sides[side].face;
    }
    pair.orientation = 1;
  }
  triangulation->add_periodicity(pairs);
  return triangulation;
}

} // namespace ashlar
