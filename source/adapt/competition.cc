#include "adapt/competition.h"

#include "adapt/flat_cells.h"
#include "adapt/siblings.h"
#include "base/by_dimension.h"
#include "base/threads.h"

namespace ashlar {
namespace {

/// An unknown fetches less than it costs, so that what one cycle does the next does not undo.
constexpr double resale_share = 0.3;
/// Nor does it fetch more than this many times the mean error of an unknown.
constexpr double highest_resale = 3;
/// A parent's error is the least certain of the forecasts.
constexpr double merging_margin = 1.5;
/// Prices are e^(step/8) times the mean error of an unknown.
constexpr int lowest_price_step = -40;
constexpr int highest_price_step = 216;

struct Prices {
  double buying;
  double selling;

  double of(int more_unknowns) const { return more_unknowns * (more_unknowns > 0 ? buying : selling); }
};

struct Bid {
  Refinement refinement;
  double error = 0;
  int more_unknowns = 0;

  double cost(const Prices& prices) const { return error + prices.of(more_unknowns); }
};

template <int dim>
class Competition {
public:
  Competition(const Skeleton<dim>& skeleton, const std::vector<std::vector<Reference>>& references,
              const CompetitionRules& rules)
      : skeleton_(skeleton), references_(references), rules_(rules) {

    outlooks_.resize(skeleton.owned_count());
    for_each_range(
        outlooks_.size(),
        [&](std::size_t begin, std::size_t end) {
          for (std::size_t cell = begin; cell < end; ++cell)
            outlooks_[cell] = outlook_of(cell);
        },
        16);
  }

  std::vector<Refinement> decide() const {
    const Prices prices = find_prices();
    std::vector<Bid> bids;
    bids.reserve(outlooks_.size());
    for (const Outlook& outlook : outlooks_)
      bids.push_back(best_bid(outlook, prices));

    const std::vector<int> merged_degrees =
        ask_siblings(skeleton_, references_, bids_to_beat(bids, prices),
                     [&](const Siblings& family) { return merged_degree(family, prices); });
    std::vector<Refinement> refinements;
    refinements.reserve(bids.size());
    for (std::size_t cell = 0; cell < bids.size(); ++cell)
      refinements.emplace_back(bids[cell].refinement).merged_degree = merged_degrees[cell];
    if (rules_.is_continuous)
      refine_stacks_alike(skeleton_, references_[0], refinements);
    return refinements;
  }

private:
  struct Outlook {
    int degree = 0;
    bool can_split = false;
    Ladder whole;
    std::array<Ladder, 1 << dim> children{};
  };

  /// Of several references, the sum or the geometric mean.
  template <typename LadderOf>
  Ladder combined(std::size_t count, const LadderOf& ladder_of_reference) const {
    Ladder ladder = ladder_of_reference(0);
    for (std::size_t k = 1; k < count; ++k)
      std::ranges::transform(ladder, ladder_of_reference(k), ladder.begin(), [&](double a, double b) {
        return rules_.sums_references ? a + b : std::sqrt(a) * std::sqrt(b);
      });
    return ladder;
  }

  int unknowns(int degree) const { return rules_.unknowns(dim, degree); }

  /// A continuous function that is rough on a cell is so on its faces, which gain only if the neighbours rise
  /// too.
  int highest_offer(const Reference& reference) const {
    const bool is_rough = rules_.is_continuous && reference.degree > 2 &&
                          reference.hidden_error() > 0.1 * ladder_of(dim, reference, reference.degree).back();
    return std::max(reference.degree, std::min(reference.degree + (is_rough ? 1 : 2), rules_.highest_degree));
  }

  Outlook outlook_of(CellIndex cell) const {
    const int degree = references_[0][cell].degree;
    const int highest = highest_offer(references_[0][cell]);
    Outlook outlook{
        degree, skeleton_.cell(cell).level < Forest<dim>::deepest_level,
        combined(
            references_.size(), [&](int k) { return ladder_of(dim, references_[k][cell], highest); })};
    for (int child = 0; child < 1 << dim; ++child)
      outlook.children[child] = combined(references_.size(), [&](int k) {
        return ladder_of_child(dim, references_[k][cell], child, std::max(degree, rules_.lowest_degree));
      });
    return outlook;
  }

  /// From a cell that has that many unknowns.
  int cheapest_degree(const Ladder& ladder, int present, const Prices& prices) const {
    const auto cost = [&](int degree) { return ladder[degree] + prices.of(unknowns(degree) - present); };
    int best = rules_.lowest_degree;
    for (int degree = best + 1; degree < std::ssize(ladder); ++degree)
      best = cost(degree) < cost(best) ? degree : best;
    return best;
  }

  /// The children get degrees in any case, since balance may split the cell.
  Bid best_bid(const Outlook& outlook, const Prices& prices) const {
    const int present = unknowns(outlook.degree);
    const int degree = cheapest_degree(outlook.whole, present, prices);
    Bid split{{true, degree}, 0, -present};
    for (int child = 0; child < 1 << dim; ++child) {
      const int chosen = cheapest_degree(outlook.children[child], 0, {prices.buying, 0});
      split.refinement.child_degrees[child] = static_cast<std::uint8_t>(chosen);
      split.error += outlook.children[child][chosen];
      split.more_unknowns += unknowns(chosen);
    }

    Bid whole{split.refinement, outlook.whole[degree], unknowns(degree) - present};
    whole.refinement.split = false;
    return outlook.can_split && split.cost(prices) < whole.cost(prices) ? split : whole;
  }

  template <typename Term>
  double total(const Term& term) const {
    return mpi::sum(std::transform_reduce(outlooks_.begin(), outlooks_.end(), 0., std::plus{}, term),
                    skeleton_.communicator());
  }

  /// By bisection among fixed multiples of the mean error of an unknown, so that round-off, and with it the
  /// number of ranks, has no say.
  Prices find_prices() const {
    const double now = total([](const Outlook& outlook) { return outlook.whole[outlook.degree]; });
    const double mean = now / total([&](const Outlook& outlook) { return unknowns(outlook.degree); });
    const auto prices_at = [&](int step) {
      const double buying = mean * std::exp((step + std::numbers::egamma) / 8);
      return Prices{buying, rules_.trust * std::min(buying * resale_share, mean * highest_resale)};
    };
    const auto error_at = [&](int step) {
      return total([&](const Outlook& outlook) { return best_bid(outlook, prices_at(step)).error; });
    };

    int low = lowest_price_step;
    int high = highest_price_step;
    const double goal = now - std::min(rules_.fraction, 0.99) * (now - error_at(low));
    while (high - low > 1) {
      const int middle = std::midpoint(low, high);
      (error_at(middle) <= std::max(goal, rules_.aim * now) ? low : high) = middle;
    }
    return prices_at(low);
  }

  static std::vector<double> bids_to_beat(const std::vector<Bid>& bids, const Prices& prices) {
    std::vector<double> costs;
    costs.reserve(bids.size());
    for (const Bid& bid : bids)
      costs.push_back(bid.cost(prices));
    return costs;
  }

  /// 0 if the siblings do better by themselves.
  int merged_degree(const Siblings& family, const Prices& prices) const {
    if (rules_.trust == 0)
      return 0;
    int present = 0;
    int top = 0;
    for (const Reference* child : family.references[0]) {
      present += unknowns(child->degree);
      top = std::max(top, child->degree);
    }
    int reach = std::min(2 * top + 1, rules_.highest_degree);
    while (reach > rules_.lowest_degree && unknowns(reach) > present)
      --reach;
    const Ladder ladder = combined(references_.size(),
                                   [&](int k) { return ladder_of_parent(dim, family.references[k], reach); });
    const int degree = cheapest_degree(ladder, present, prices);
    return merging_margin * ladder[degree] + prices.of(unknowns(degree) - present) < family.cost ? degree : 0;
  }

  const Skeleton<dim>& skeleton_;
  const std::vector<std::vector<Reference>>& references_;
  CompetitionRules rules_;
  std::vector<Outlook> outlooks_;
};

} // namespace

template <int dim>
std::vector<Refinement> compete(const Skeleton<dim>& skeleton,
                                const std::vector<std::vector<Reference>>& references,
                                const CompetitionRules& rules) {
  return Competition<dim>(skeleton, references, rules).decide();
}

#define ASHLAR_INSTANTIATE(dim)                                                                              \
  template std::vector<Refinement> compete(const Skeleton<dim>&, const std::vector<std::vector<Reference>>&, \
                                           const CompetitionRules&);
ASHLAR_FOR_EACH_DIMENSION(ASHLAR_INSTANTIATE)
#undef ASHLAR_INSTANTIATE

} // namespace ashlar
