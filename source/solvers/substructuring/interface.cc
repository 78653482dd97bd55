#include "solvers/substructuring/interface.h"

#include "base/collective.h"
#include "base/hash.h"
#include "partition/routing.h"

namespace ashlar {

/// A subdomain tells an unknown's owner that it has it.
struct Interface::Claim {
  int unknown;
  std::uint64_t subdomain;
  double diffusion; ///< the largest of its cells that have the unknown
};

Interface::Interface(std::vector<std::vector<SubdomainCell>> subdomains,
                     std::span<const UnknownTraits> traits, MPI_Comm communicator)
    : communicator_(communicator) {
  std::vector<Claim> claims;
  std::vector<std::vector<int>> unknowns;
  for (const std::vector<SubdomainCell>& cells : subdomains) {
    std::map<int, double> diffusions;
    for (const SubdomainCell& cell : cells)
      for (const int unknown : cell.element.unknowns)
        diffusions[unknown] = std::max(diffusions[unknown], cell.diffusion);
    const std::uint64_t name = scrambled(cells.front().number);
    std::vector<int>& list = unknowns.emplace_back();
    for (const auto& [unknown, diffusion] : diffusions) {
      claims.push_back({unknown, name, diffusion});
      list.push_back(unknown);
    }
  }

  const std::vector<std::int64_t> firsts = first_of_each_rank(traits.size(), communicator);
  std::vector<int> owners(claims.size());
  std::ranges::transform(claims, owners.begin(), [&](const Claim& claim) {
    return std::ranges::upper_bound(firsts, claim.unknown) - firsts.begin() - 1;
  });
  const Routing routing(owners, communicator);
  const std::vector<Shared> shared =
      routing.reply(settle(routing.send(claims), traits, static_cast<int>(firsts[rank_in(communicator)])));

  on_all_ranks(communicator, [&] {
    auto next = shared.begin();
    for (std::size_t k = 0; k < subdomains.size(); next += std::ssize(unknowns[k++]))
      subdomains_.emplace_back(std::exchange(subdomains[k], {}), unknowns[k],
                               std::vector(next, next + std::ssize(unknowns[k])));
  });

  std::vector<int> interiors;
  std::vector<int> numbers;
  for (const Subdomain& subdomain : subdomains_) {
    interiors.insert(interiors.end(), subdomain.interior().begin(), subdomain.interior().end());
    for (const Shared& unknown : subdomain.interface())
      numbers.push_back(unknown.number);
  }
  interior_ghosts_ = {traits.size(), std::move(interiors), communicator};
  interface_ghosts_ = {owned_.size(), std::move(numbers), communicator};
  for (const Subdomain& subdomain : subdomains_) {
    std::vector<int>& places = places_.emplace_back();
    for (const Shared& unknown : subdomain.interface())
      places.push_back(interface_ghosts_.local(unknown.number));
  }
}

/// Answers the claims on this rank's unknowns, which begin at `first`.
std::vector<Shared> Interface::settle(const std::vector<Claim>& claims, std::span<const UnknownTraits> traits,
                                      int first) {
  std::vector<Shared> all;
  all.reserve(traits.size());
  for (const UnknownTraits& unknown : traits)
    all.push_back({unknown});
  for (const Claim& claim : claims) {
    Shared& unknown = all[claim.unknown - first];
    ++unknown.sharers;
    unknown.signature += claim.subdomain;
    unknown.share += claim.diffusion;
  }

  const auto is_shared = [](const Shared& unknown) { return unknown.sharers > 1; };
  auto number = static_cast<int>(sum_before(std::ranges::count_if(all, is_shared), communicator_));
  for (int place = 0; place < std::ssize(all); ++place)
    if (is_shared(all[place])) {
      all[place].number = number++;
      owned_.push_back(all[place]);
      owned_places_.push_back(place);
    }

  std::vector<Shared> answers;
  answers.reserve(claims.size());
  for (const Claim& claim : claims) {
    Shared& answer = answers.emplace_back(all[claim.unknown - first]);
    answer.share = claim.diffusion / answer.share;
  }
  return answers;
}

std::vector<std::vector<double>> Interface::spread(const double* source) const {
  std::vector<double> local;
  interface_ghosts_.fetch(source, local);
  std::vector<std::vector<double>> parts;
  parts.reserve(places_.size());
  for (const std::vector<int>& places : places_)
    parts.push_back(picked(local, places));
  return parts;
}

void Interface::sum(const std::vector<std::vector<double>>& parts, double* result) const {
  std::vector<double> local(interface_ghosts_.size());
  for (std::size_t k = 0; k < parts.size(); ++k)
    for (std::size_t i = 0; i < parts[k].size(); ++i)
      local[places_[k][i]] += parts[k][i];
  interface_ghosts_.deliver(local, result);
}

void Interface::apply(const double* source, double* result) const {
  std::vector<std::vector<double>> parts = spread(source);
  for (std::size_t k = 0; k < parts.size(); ++k)
    subdomains_[k].apply(parts[k].data());
  sum(parts, result);
}

Vector Interface::part_of(const Vector& all) const {
  Vector part(std::make_shared<mpi::Partitioner>(owned_.size(), 0, communicator_));
  std::ranges::transform(owned_places_, part.begin(), [&](int place) { return all.local_element(place); });
  return part;
}

std::vector<std::vector<double>> Interface::interiors_of(const Vector& all) const {
  std::vector<double> local;
  interior_ghosts_.fetch(all.begin(), local);
  std::vector<std::vector<double>> parts;
  for (const Subdomain& subdomain : subdomains_) {
    std::vector<double>& part = parts.emplace_back();
    for (const int unknown : subdomain.interior())
      part.push_back(local[interior_ghosts_.local(unknown)]);
  }
  return parts;
}

Vector Interface::orthogonalized(const Vector& load) const {
  std::vector<std::vector<double>> parts = interiors_of(load);
  for (std::size_t k = 0; k < parts.size(); ++k)
    parts[k] = subdomains_[k].load_from(std::move(parts[k]));
  const Vector own = part_of(load);
  Vector result = own;
  sum(parts, result.begin());
  result += own;
  return result;
}

void Interface::solve_subdomains(const Vector& load, const Vector& on_interface, Vector& solution) const {
  std::vector<std::vector<double>> loads = interiors_of(load);
  const std::vector<std::vector<double>> rims = spread(on_interface.begin());
  std::vector<double> local(interior_ghosts_.size());
  for (std::size_t k = 0; k < subdomains_.size(); ++k) {
    const std::vector<double> inside = subdomains_[k].solve(std::move(loads[k]), rims[k]);
    for (std::size_t i = 0; i < inside.size(); ++i)
      local[interior_ghosts_.local(subdomains_[k].interior()[i])] = inside[i];
  }
  for (std::size_t i = 0; i < owned_places_.size(); ++i)
    local[owned_places_[i]] = on_interface.local_element(i);
  interior_ghosts_.deliver(local, solution.begin());
}

} // namespace ashlar
