#include "solvers/substructuring/gathering.h"

#include "base/collective.h"
#include "solvers/subdomains.h"
#include "solvers/substructuring/modes.h"
#include "space/ghosts.h"

#include <boost/pending/disjoint_sets.hpp>

#include <set>

namespace ashlar {
namespace {

void append_packed(const SubdomainCell& cell, std::vector<double>& message) {
  const Element& element = cell.element;
  message.insert(message.end(),
                 {double(cell.part), double(cell.number), cell.diffusion, double(element.unknowns.size())});
  message.insert(message.end(), element.unknowns.begin(), element.unknowns.end());
  message.insert(message.end(), element.values.entries().begin(), element.values.entries().end());
}

SubdomainCell take_packed(std::span<const double>& message) {
  const auto size = static_cast<int>(message[3]);
  const std::span<const double> unknowns = message.subspan(4, size);
  const std::span<const double> values = message.subspan(4 + size);
  SubdomainCell cell{static_cast<int>(message[0]),
                     static_cast<int>(message[1]),
                     message[2],
                     {{unknowns.begin(), unknowns.end()}, 0, {size, size, [&](int i, int j) {
                                                                return values[i * size + j];
                                                              }}}};
  message = values.subspan(size * size);
  return cell;
}

void send_to_their_ranks(std::vector<SubdomainCell>& cells, int parts, MPI_Comm communicator) {
  const int rank = rank_in(communicator);
  const int ranks = size_of(communicator);
  std::ranges::stable_sort(cells, {}, &SubdomainCell::part);
  std::vector<double> message;
  std::vector<int> counts(ranks);
  for (const SubdomainCell& cell : cells)
    if (const int destination = rank_of_subdomain(cell.part, parts, ranks); destination != rank) {
      const std::size_t before = message.size();
      append_packed(cell, message);
      counts[destination] += static_cast<int>(message.size() - before);
    }
  std::erase_if(
      cells, [&](const SubdomainCell& cell) { return rank_of_subdomain(cell.part, parts, ranks) != rank; });

  message = Exchange(counts, communicator).send(std::move(message));
  for (std::span<const double> rest = message; !rest.empty();)
    cells.push_back(take_packed(rest));
}

/// The near null space on the unknowns of some cells.
class ModesOnCells {
public:
  ModesOnCells(const std::vector<SubdomainCell>& cells, std::span<const Vector> modes, MPI_Comm communicator)
      : modes_(modes.size()) {
    std::vector<int> used;
    for (const SubdomainCell& cell : cells)
      used.insert(used.end(), cell.element.unknowns.begin(), cell.element.unknowns.end());
    ghosts_ = {modes.front().locally_owned_size(), std::move(used), communicator};
    for (std::size_t k = 0; k < modes.size(); ++k)
      ghosts_.fetch(modes[k].begin(), modes_[k]);
  }

  /// Whether each combination of the modes that moves `cell` also moves what it shares with `other`.
  bool is_held_by(const Element& cell, const Element& other) const {
    constexpr double least_lever = 1e-6; // above the noise of modes that were projected
    std::vector<int> others = other.unknowns;
    std::ranges::sort(others);
    std::vector<int> places;
    std::vector<int> shared;
    for (const int unknown : cell.unknowns) {
      if (std::ranges::binary_search(others, unknown))
        shared.push_back(static_cast<int>(places.size()));
      places.push_back(ghosts_.local(unknown));
    }
    const Modes on_cell = orthonormalized(restricted(modes_, places));
    return orthonormalized(restricted(on_cell, shared), least_lever).size() == on_cell.size();
  }

private:
  Ghosts ghosts_;
  Modes modes_;
};

} // namespace

std::vector<std::vector<SubdomainCell>> gather_subdomains(std::vector<SubdomainCell> cells, int parts,
                                                          std::span<const Vector> modes,
                                                          MPI_Comm communicator) {
  std::erase_if(cells, [](const SubdomainCell& cell) { return cell.element.unknowns.empty(); });
  send_to_their_ranks(cells, parts, communicator);
  std::ranges::sort(cells, {}, [](const SubdomainCell& cell) { return std::pair(cell.part, cell.number); });

  std::optional<ModesOnCells> joints;
  if (modes.size() > 1)
    joints.emplace(cells, modes, communicator);
  boost::disjoint_sets_with_storage<> pieces(cells.size());
  std::unordered_map<int, std::vector<std::size_t>> cells_with;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (k > 0 && cells[k].part != cells[k - 1].part)
      cells_with.clear();
    const Element& element = cells[k].element;
    std::set<std::size_t> touching;
    for (const int unknown : element.unknowns) {
      std::vector<std::size_t>& earlier = cells_with[unknown];
      touching.insert(earlier.begin(), earlier.end());
      if (joints || earlier.empty())
        earlier.push_back(k);
    }
    for (const std::size_t other : touching)
      if (pieces.find_set(other) != pieces.find_set(k) &&
          (!joints || (joints->is_held_by(element, cells[other].element) &&
                       joints->is_held_by(cells[other].element, element))))
        pieces.union_set(other, k);
  }

  std::vector<std::vector<SubdomainCell>> subdomains;
  std::unordered_map<std::size_t, std::size_t> subdomain_of_piece;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const auto [found, is_new] = subdomain_of_piece.try_emplace(pieces.find_set(k), subdomains.size());
    if (is_new)
      subdomains.emplace_back();
    subdomains[found->second].push_back(std::move(cells[k]));
  }
  return subdomains;
}

} // namespace ashlar
