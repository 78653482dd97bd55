#pragma once

#include "base/collective.h"
#include "partition/exchange.h"

#include <numeric>

namespace ashlar {

/// An Exchange for items that are in any order, each with a destination. Everything here is collective.
class Routing {
public:
  Routing(const std::vector<int>& destinations, MPI_Comm communicator) : order_(destinations.size()) {
    std::vector<int> counts(size_of(communicator));
    for (const int rank : destinations)
      ++counts[rank];
    exchange_ = Exchange(counts, communicator);
    std::exclusive_scan(counts.begin(), counts.end(), counts.begin(), 0);
    for (int item = 0; const int rank : destinations)
      order_[counts[rank]++] = item++;
  }

  /// The items in the order in which they travel.
  const std::vector<int>& order() const { return order_; }

  template <typename Item>
  std::vector<Item> send(const std::vector<Item>& items) const {
    return exchange_.send(picked(items, order_));
  }

  /// Takes an answer for each item that arrived, and gives one for each that was sent.
  template <typename Item>
  std::vector<Item> reply(std::vector<Item> answers) const {
    return put_back(exchange_.reply(std::move(answers)), order_);
  }

  /// What the destinations answer to each question.
  template <typename Question, typename Answer>
  auto ask(const std::vector<Question>& questions, const Answer& answer) const {
    std::vector<std::invoke_result_t<Answer, const Question&>> answers;
    for (const Question& question : send(questions))
      answers.push_back(answer(question));
    return reply(std::move(answers));
  }

private:
  std::vector<int> order_;
  Exchange exchange_;
};

/// Global numbers for things that several ranks may have.
struct SharedNumbers {
  std::vector<int> numbers;
  /// The lowest rank that has a thing owns it. Each rank's own are numbered consecutively, from here on.
  int first_owned = 0;
  int owned = 0;

  bool owns(int number) const { return number >= first_owned && number < first_owned + owned; }
};

/// The ranks that have a key meet at `meeting_rank(key)`. This rank's keys must be distinct. Collective.
template <typename Key, typename MeetingRank>
SharedNumbers number_shared(const std::vector<Key>& keys, const MeetingRank& meeting_rank,
                            MPI_Comm communicator) {
  std::vector<int> destinations(keys.size());
  std::ranges::transform(keys, destinations.begin(), meeting_rank);
  const Routing routing(destinations, communicator);
  const std::vector<Key> met = routing.send(keys);
  std::vector<int> by_key(met.size());
  std::iota(by_key.begin(), by_key.end(), 0);
  std::ranges::stable_sort(by_key, [&](int a, int b) { return met[a] < met[b]; });

  // Bids arrive in the order of the ranks, so the first for a key is its owner's.
  const auto owners_bids = [&](const std::vector<int>& own) {
    std::vector<int> bids = routing.send(own);
    for (std::size_t k = 1; k < by_key.size(); ++k)
      if (met[by_key[k]] == met[by_key[k - 1]])
        bids[by_key[k]] = bids[by_key[k - 1]];
    return routing.reply(std::move(bids));
  };

  const int rank = rank_in(communicator);
  SharedNumbers shared{owners_bids(std::vector(keys.size(), rank))};
  shared.owned = static_cast<int>(std::ranges::count(shared.numbers, rank));
  shared.first_owned = static_cast<int>(sum_before(shared.owned, communicator));
  for (int next = shared.first_owned; int& number : shared.numbers)
    number = number == rank ? next++ : -1;
  shared.numbers = owners_bids(shared.numbers);
  return shared;
}

} // namespace ashlar
