#include "solvers/substructuring/coarse_problem.h"

namespace ashlar {

CoarseProblem::CoarseProblem(const std::vector<Block>& blocks, MPI_Comm communicator) {
  std::vector<Key> keys;
  for (const Block& block : blocks)
    keys.insert(keys.end(), block.keys.begin(), block.keys.end());
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  const SharedNumbers shared = number_shared(
      keys, [ranks = size_of(communicator)](const Key& key) { return (key[0] + key[1]) % ranks; },
      communicator);
  ghosts_ = {static_cast<std::size_t>(shared.owned), shared.numbers, communicator};

  Factorization::Entries entries;
  for (const Block& block : blocks) {
    std::vector<int>& numbers = places_.emplace_back();
    for (const Key& key : block.keys)
      numbers.push_back(shared.numbers[std::ranges::lower_bound(keys, key) - keys.begin()]);
    for (int i = 0; i < block.values.rows(); ++i)
      for (int j = 0; j < block.values.columns(); ++j)
        entries.add(numbers[i], numbers[j], block.values(i, j));
    for (int& number : numbers)
      number = ghosts_.local(number);
  }
  inverse_.emplace(std::move(entries), shared.owned, Factorization::Structure::symmetric, communicator);
}

void CoarseProblem::solve(std::vector<std::vector<double>>& parts) const {
  std::vector<double> local(ghosts_.size());
  for (std::size_t k = 0; k < parts.size(); ++k)
    for (std::size_t i = 0; i < places_[k].size(); ++i)
      local[places_[k][i]] += parts[k][i];
  std::vector<double> owned(ghosts_.owned_size());
  ghosts_.deliver(local, owned.data());
  inverse_->apply(owned.data(), owned.data());
  ghosts_.fetch(owned.data(), local);
  for (std::size_t k = 0; k < parts.size(); ++k)
    parts[k] = picked(local, places_[k]);
}

} // namespace ashlar
