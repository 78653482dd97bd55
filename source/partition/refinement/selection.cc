#include "partition/refinement/selection.h"

#include "partition/routing.h"

namespace ashlar::refinement {
namespace {

/// A candidate as its part's rank sees it.
struct Offer {
  int part = 0;
  float gain_per_weight = 0;
  std::uint64_t name = 0;
  std::int64_t weight = 0;
};

/// Few of a part's offers are kept as a rule, so a heap is quicker than sorting them.
std::vector<char> choose(std::span<const Offer> offers, int parts,
                         const std::function<bool(int, std::int64_t, std::int64_t)>& has_need) {
  std::vector<int> starts(parts + 1);
  for (const Offer& offer : offers)
    ++starts[offer.part];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> by_part(offers.size());
  for (int k = 0; k < std::ssize(offers); ++k)
    by_part[--starts[offers[k].part]] = k;

  const auto rank_of = [&](int k) { return std::pair(offers[k].gain_per_weight, offers[k].name); };
  std::vector<char> is_kept(offers.size());
  for (int part = 0; part < parts; ++part) {
    std::span heap(by_part.begin() + starts[part], by_part.begin() + starts[part + 1]);
    std::ranges::make_heap(heap, {}, rank_of);
    for (std::int64_t kept = 0; !heap.empty() && has_need(part, kept, offers[heap[0]].weight);) {
      kept += offers[heap[0]].weight;
      is_kept[heap[0]] = 1;
      std::ranges::pop_heap(heap, {}, rank_of);
      heap = heap.first(heap.size() - 1);
    }
  }
  return is_kept;
}

} // namespace

void keep_best(std::vector<Candidate>& candidates, const Assignment& assignment, Compete competition,
               const std::function<bool(int, std::int64_t, std::int64_t)>& has_need) {
  const Level& level = assignment.level();
  const std::int64_t rank_count = size_of(level.graph.communicator());
  std::vector<Offer> offers;
  std::vector<int> ranks;
  offers.reserve(candidates.size());
  ranks.reserve(candidates.size());
  for (const auto& [move, gain] : candidates) {
    const int part = competition == Compete::for_source ? assignment.parts()[move.node] : move.target;
    const std::int64_t weight = level.weights[move.node];
    offers.push_back(
        {part, static_cast<float>(gain) / static_cast<float>(weight), level.names[move.node], weight});
    ranks.push_back(static_cast<int>(part * rank_count / assignment.part_count()));
  }
  const Routing routing(ranks, level.graph.communicator());
  const std::vector<char> is_kept =
      routing.reply(choose(routing.send(offers), assignment.part_count(), has_need));

  std::size_t kept = 0;
  for (std::size_t k = 0; k < candidates.size(); ++k)
    if (is_kept[k] != 0)
      candidates[kept++] = candidates[k];
  candidates.resize(kept);
}

} // namespace ashlar::refinement
