#include "partition/runs.h"

#include "base/collective.h"
#include "partition/exchange.h"

#include <array>
#include <numeric>

namespace ashlar {
namespace {

/// Finds the cuts of a line. A cut is known by the weight before it, and cut k is where run k starts.
class RunCutter {
public:
  RunCutter(std::span<const std::int64_t> weights, int runs, MPI_Comm communicator)
      : runs_(runs), gaps_(weights.size() + 1) {
    MPI_Comm_dup(communicator, &communicator_); // keeps the relays apart from the caller's messages
    const std::int64_t here = std::reduce(weights.begin(), weights.end());
    gaps_[0] = sum_before(here, communicator_);
    std::inclusive_scan(weights.begin(), weights.end(), gaps_.begin() + 1, std::plus(), gaps_[0]);
    total_ = reduced(here, MPI_SUM, communicator_);
    heaviest_ = reduced(weights.empty() ? 0 : std::ranges::max(weights), MPI_MAX, communicator_);
  }
  RunCutter(const RunCutter&) = delete;
  RunCutter& operator=(const RunCutter&) = delete;
  ~RunCutter() { MPI_Comm_free(&communicator_); }

  std::vector<int> run_of_each_item() const {
    if (total_ == 0)
      return {};
    const std::vector<std::int64_t> cuts = even_cuts(least_limit());
    std::vector<int> result(gaps_.size() - 1);
    int run = 0;
    for (std::size_t item = 0; item < result.size(); ++item) {
      while (run + 1 < runs_ && cuts[run + 1] <= gaps_[item])
        ++run;
      result[item] = run;
    }
    return result;
  }

private:
  /// How far a walk along the line has come.
  struct Walk {
    std::int64_t cut = 0;
    std::int64_t weight = 0;
  };
  enum class Heading { forward = 1, backward = -1 };

  /// Lets each rank in turn take the walks through its stretch.
  template <typename Advance>
  void relay(std::span<Walk> walks, Heading heading, const Advance& advance) const {
    const auto peer = [&](int offset) {
      const int rank = rank_in(communicator_) + offset * static_cast<int>(heading);
      return 0 <= rank && rank < size_of(communicator_) ? rank : MPI_PROC_NULL;
    };
    const auto bytes = static_cast<int>(walks.size_bytes());
    MPI_Recv(walks.data(), bytes, MPI_BYTE, peer(-1), 0, communicator_, MPI_STATUS_IGNORE);
    advance();
    MPI_Send(walks.data(), bytes, MPI_BYTE, peer(1), 0, communicator_);
  }

  std::int64_t gap_from(std::int64_t weight) const { return *std::ranges::lower_bound(gaps_, weight); }
  std::int64_t gap_up_to(std::int64_t weight) const { return *(std::ranges::upper_bound(gaps_, weight) - 1); }

  /// The least weight that no run need exceed. A limit suffices if filling each run to it reaches the end.
  std::int64_t least_limit() const {
    constexpr int trials = 32;
    std::int64_t low = std::max(heaviest_, total_ / runs_);
    std::int64_t high = total_ / runs_ + heaviest_;
    while (low < high) {
      const std::int64_t step = (high - low + trials - 1) / trials;
      std::array<Walk, trials> walks{};
      std::int64_t first_to_suffice = trials;
      relay(walks, Heading::forward, [&] {
        for (int trial = 0; trial < trials; ++trial) {
          const std::int64_t limit = low + trial * step;
          for (Walk& walk = walks[trial]; walk.weight + limit < gaps_.back(); ++walk.cut)
            walk.weight = gap_up_to(walk.weight + limit);
        }
      });
      for (int trial = trials - 1; trial >= 0 && walks[trial].cut < runs_; --trial)
        first_to_suffice = trial;
      first_to_suffice = reduced(first_to_suffice, MPI_MAX, communicator_);
      high = std::min(high, low + first_to_suffice * step);
      low = std::max(low, low + (first_to_suffice - 1) * step + 1);
    }
    return high;
  }

  /// Before these cuts, the runs that follow could not hold the rest.
  std::vector<std::int64_t> earliest_cuts(std::int64_t limit) const {
    std::vector<std::int64_t> cuts(runs_);
    Walk walk{runs_, total_};
    relay({&walk, 1}, Heading::backward, [&] {
      while (walk.weight - limit > gaps_.front())
        cuts[--walk.cut] = walk.weight = gap_from(walk.weight - limit);
    });
    reduce_each(cuts, MPI_MAX, communicator_);
    return cuts;
  }

  /// After these cuts, a run that follows would be empty.
  std::vector<std::int64_t> latest_cuts() const {
    const std::int64_t here = std::ssize(gaps_) - 1;
    const std::int64_t from_here_on = reduced(here, MPI_SUM, communicator_) - sum_before(here, communicator_);
    std::vector<std::int64_t> cuts(runs_);
    for (int cut = 0; cut < runs_; ++cut)
      if (const std::int64_t item = from_here_on - (runs_ - cut); 0 <= item && item < here)
        cuts[cut] = gaps_[item];
    reduce_each(cuts, MPI_MAX, communicator_);
    return cuts;
  }

  /// Gives each run in turn as nearly an even share of what is left as the limit allows.
  std::vector<std::int64_t> even_cuts(std::int64_t limit) const {
    const std::vector<std::int64_t> earliest = earliest_cuts(limit);
    const std::vector<std::int64_t> latest = latest_cuts();
    std::vector<std::int64_t> cuts(runs_);
    Walk walk;
    relay({&walk, 1}, Heading::forward, [&] {
      while (walk.cut + 1 < runs_) {
        const std::int64_t low = std::max(earliest[walk.cut + 1], walk.weight + 1);
        const std::int64_t high = std::min(latest[walk.cut + 1], walk.weight + limit);
        const std::int64_t aim =
            std::clamp(walk.weight + (total_ - walk.weight) / (runs_ - walk.cut), low, high);
        if (aim > gaps_.back())
          return;
        const std::int64_t below = gap_up_to(aim);
        const std::int64_t above = gap_from(aim);
        const bool take_above = below < low || (above <= high && above - aim <= aim - below);
        cuts[++walk.cut] = walk.weight = take_above ? above : below;
      }
    });
    reduce_each(cuts, MPI_MAX, communicator_);
    return cuts;
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int runs_;
  std::vector<std::int64_t> gaps_; ///< the weight before each item of this stretch, and before its end
  std::int64_t total_ = 0;
  std::int64_t heaviest_ = 0;
};

} // namespace

std::vector<int> balanced_runs(std::span<const std::int64_t> weights, int runs, MPI_Comm communicator) {
  return RunCutter(weights, runs, communicator).run_of_each_item();
}

} // namespace ashlar
