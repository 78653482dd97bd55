#include "modules/cell_system.h"

#include "base/hash.h"
#include "partition/routing.h"

#include <fmt/format.h>

#include <set>

namespace ashlar {

FreeDofs::FreeDofs(std::vector<int> places, MPI_Comm communicator)
    : places_(std::move(places)),
      partitioner_(std::make_shared<mpi::Partitioner>(places_.size(), 0, communicator)) {}

Vector FreeDofs::unknowns_of(const std::vector<double>& at_owned_dofs) const {
  Vector unknowns(partitioner_);
  std::ranges::transform(places_, unknowns.begin(), [&](int place) { return at_owned_dofs[place]; });
  return unknowns;
}

void FreeDofs::copy(const Vector& unknowns, std::vector<double>& at_owned_dofs) const {
  for (std::size_t k = 0; k < places_.size(); ++k)
    at_owned_dofs[places_[k]] = unknowns.local_element(k);
}

/// A cell tells a DoF's owner that it has it.
struct CellSystem::Claim {
  dealii::types::global_dof_index dof;
  std::uint64_t cell;
  double diagonal;
  int part;
  int rank;
  bool is_direct;
  bool is_indirect;
};

/// What the claims on one DoF come to.
struct CellSystem::Uses {
  int cells = 0;
  std::uint64_t signature = 0; ///< the same for DoFs with the same cells
  bool is_vertex = false;
  double largest_diagonal = -1;
  int part = 0;
  std::vector<int> direct_parts;
  std::vector<int> indirect_parts;

  void add(const Claim& claim) {
    constexpr double tie = 1e-6; // round-off must not decide, or the subdomains' edges would be ragged
    ++cells;
    signature += scrambled(claim.cell);
    if (claim.diagonal > largest_diagonal * (claim.part < part ? 1 - tie : 1 + tie))
      std::tie(largest_diagonal, part) = std::pair(claim.diagonal, claim.part);
    const auto note = [&](std::vector<int>& parts) {
      if (std::ranges::find(parts, claim.part) == parts.end())
        parts.push_back(claim.part);
    };
    if (claim.is_direct)
      note(direct_parts);
    if (claim.is_indirect)
      note(indirect_parts);
  }

  /// Whether the cells that hang on it are in several parts, of which one sees it only through them.
  bool is_torn() const {
    return indirect_parts.size() > 1 && std::ranges::any_of(indirect_parts, [&](int indirect) {
             return std::ranges::find(direct_parts, indirect) == direct_parts.end();
           });
  }
};

CellSystem::CellSystem(const CellMatrices& cells, const NearNullSpace& near_null_space,
                       const dealii::IndexSet& vertex_dofs)
    : cells_(cells) {
  expect_mpi();
  MPI_Comm communicator = layout_.communicator = cells.communicator_;
  const auto owned_in_all = mpi::sum<std::uint64_t>(owned_dofs().n_elements(), communicator);
  on_all_ranks(communicator, [&] {
    if (owned_in_all != owned_dofs().size() || owned_in_all > std::numeric_limits<int>::max())
      throw InputError(
          fmt::format("the ranks own {} of {} DoFs; each must have one owner, and the limit is {}",
                      owned_in_all, owned_dofs().size(), std::numeric_limits<int>::max()));
  });

  const std::vector<Claim> own_claims = claims();
  std::set<dealii::types::global_dof_index> used;
  for (const Claim& claim : own_claims) {
    layout_.parts = std::max(layout_.parts, claim.part + 1);
    if (!owned_dofs().is_element(claim.dof))
      used.insert(claim.dof);
  }
  layout_.parts = mpi::max(layout_.parts, communicator);
  dealii::IndexSet ghosts(owned_dofs().size());
  ghosts.add_indices(used.begin(), used.end());
  ghosts.compress();
  const std::vector<unsigned int> owners = mpi::compute_index_owner(owned_dofs(), ghosts, communicator);
  std::vector<int> destinations;
  destinations.reserve(own_claims.size());
  for (const Claim& claim : own_claims)
    destinations.push_back(ghosts.is_element(claim.dof)
                               ? static_cast<int>(owners[ghosts.index_within_set(claim.dof)])
                               : claim.rank);

  const Routing routing(destinations, communicator);
  answers_ = routing.reply(settle(routing.send(own_claims), vertex_dofs));
  for (const CellMatrices::Cell& cell : cells.cells_)
    first_answer_.push_back(first_answer_.back() + cell.dofs.size());
  take_modes(near_null_space);
}

std::vector<CellSystem::Claim> CellSystem::claims() const {
  const int rank = rank_in(layout_.communicator);
  std::uint64_t number = sum_before(std::ssize(cells_.cells_), layout_.communicator);
  std::vector<Claim> all;
  for (const CellMatrices::Cell& cell : cells_.cells_) {
    for (std::size_t i = 0; i < cell.dofs.size(); ++i)
      all.push_back({cell.dofs[i], number, std::abs(cell.matrix(i, i)), static_cast<int>(cell.part), rank,
                     cell.is_direct[i], cell.is_indirect[i]});
    ++number;
  }
  return all;
}

/// Numbers this rank's unknowns, each edge's or face's in a row, and answers the claims on them.
std::vector<CellSystem::Answer> CellSystem::settle(const std::vector<Claim>& claims,
                                                   const dealii::IndexSet& vertex_dofs) {
  MPI_Comm communicator = layout_.communicator;
  std::vector<Uses> uses(owned_dofs().n_elements());
  std::vector<int> places;
  on_all_ranks(communicator, [&] {
    for (const Claim& claim : claims)
      uses[owned_dofs().index_within_set(claim.dof)].add(claim);
    const dealii::AffineConstraints<double>& constraints = *cells_.constraints_;
    for (int place = 0; const dealii::types::global_dof_index dof : owned_dofs()) {
      const bool is_constrained = constraints.can_store_line(dof) && constraints.is_constrained(dof);
      if (is_constrained && uses[place].cells > 0)
        throw InputError(
            fmt::format("DoF {} is constrained on its owner, but not on another rank that has it; call "
                        "AffineConstraints::make_consistent_in_parallel",
                        dof));
      if (!is_constrained && uses[place].cells == 0)
        throw InputError(fmt::format("DoF {} is free, but no cell's matrix has an entry for it", dof));
      uses[place].is_vertex = dof < vertex_dofs.size() && vertex_dofs.is_element(dof);
      if (!is_constrained)
        places.push_back(place);
      ++place;
    }
  });

  const auto entity_of = [&](int place) { return std::pair(uses[place].is_vertex, uses[place].signature); };
  std::ranges::stable_sort(places, {}, entity_of);
  const auto first = static_cast<int>(sum_before(std::ssize(places), communicator));
  std::vector<int> unknowns(uses.size());
  for (int k = 0, block = first; k < std::ssize(places); ++k) {
    const Uses& use = uses[places[k]];
    unknowns[places[k]] = first + k;
    block = k > 0 && entity_of(places[k - 1]) == entity_of(places[k]) ? block : first + k;
    layout_.traits.push_back({.block = use.is_vertex ? -1 : block, .is_torn = use.is_torn()});
    part_of_unknown_.push_back(use.part);
  }
  free_dofs_ = {std::move(places), communicator};

  const int rank = rank_in(communicator);
  std::vector<Answer> answers;
  answers.reserve(claims.size());
  for (const Claim& claim : claims) {
    const auto place = owned_dofs().index_within_set(claim.dof);
    answers.push_back({unknowns[place], uses[place].cells == 1 && claim.rank == rank});
  }
  return answers;
}

void CellSystem::take_modes(const NearNullSpace& near_null_space) {
  const std::size_t size = owned_dofs().n_elements();
  const auto most = mpi::max<std::uint64_t>(near_null_space.size(), layout_.communicator);
  on_all_ranks(layout_.communicator, [&] {
    if (near_null_space.size() != most)
      throw InputError("the near null space must have as many vectors on each rank");
    for (const std::vector<double>& mode : near_null_space)
      if (mode.size() != size ||
          !std::ranges::all_of(mode, [](double entry) { return std::isfinite(entry); }))
        throw InputError(
            fmt::format("a vector of the near null space has {} entries, and needs a finite one for "
                        "each of the {} locally owned DoFs",
                        mode.size(), size));
  });
  for (const std::vector<double>& mode : near_null_space)
    layout_.modes.push_back(free_dofs_.unknowns_of(mode));
  if (near_null_space.empty())
    layout_.modes.push_back(free_dofs_.unknowns_of(std::vector(size, 1.)));
}

SubdomainCell CellSystem::cell(std::size_t index) const {
  const CellMatrices::Cell& given = cells_.cells_[index];
  const std::span answers = std::span(answers_).subspan(first_answer_[index], given.dofs.size());
  const auto size = static_cast<int>(answers.size());
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  const auto others = std::ranges::stable_partition(order, [&](int i) { return answers[i].is_bubble; });
  Element element{{}, size - static_cast<int>(others.size()), {size, size, [&](int i, int j) {
                                                                 return given.matrix(order[i], order[j]);
                                                               }}};
  for (const int i : order)
    element.unknowns.push_back(answers[i].unknown);
  return {static_cast<int>(given.part), 0, given.coefficient, std::move(element)};
}

bool CellSystem::is_symmetric() const {
  constexpr double round_off = 1e-10;
  bool differs = false;
  for (const CellMatrices::Cell& cell : cells_.cells_) {
    const double allowed = round_off * cell.matrix.linfty_norm();
    for (std::size_t i = 0; i < cell.dofs.size(); ++i)
      for (std::size_t j = 0; j < i; ++j)
        differs |= std::abs(cell.matrix(i, j) - cell.matrix(j, i)) > allowed;
  }
  return !mpi::logical_or(differs, layout_.communicator);
}

} // namespace ashlar
